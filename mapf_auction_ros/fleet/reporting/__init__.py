"""The view of the fleet: each robot's paths and its status.

May import: maps, maps.lattice, maps.site, motion, fleet.goals, fleet.model, fleet.tracking,
fleet.traffic, fleet.work.
"""
