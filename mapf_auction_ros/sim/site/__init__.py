"""A simulated site: its gates and batteries, its work, and a referee for its zones.

May import: maps, maps.lattice, maps.site, motion, fleet.model, sim.
"""
