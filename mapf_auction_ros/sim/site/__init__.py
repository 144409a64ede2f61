"""A simulated site: its gates and batteries, its work, and a referee for its zones.

May import: maps.lattice, maps.site, fleet.model, sim.
"""
