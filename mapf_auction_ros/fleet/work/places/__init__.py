"""Which places are open and free, how far they are, and parking.

May import: fleet.goals, fleet.model, fleet.tracking, fleet.traffic, fleet.world, maps,
maps.lattice, maps.mesh, maps.site, motion.
"""
