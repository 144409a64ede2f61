"""The view of the fleet: each robot's paths and its status.

May import: fleet.goals, fleet.model, fleet.tracking, fleet.traffic, fleet.work, fleet.world, maps,
maps.lattice, maps.site, motion.
"""
