"""A simulated site: its gates, its batteries and its work.

May import: maps.lattice, maps.site, fleet.model, sim.
"""
