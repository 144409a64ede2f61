"""A simulated site: its gates, its batteries and its work.

May import: fleet.model, maps.lattice, maps.site, motion, sim.
"""
