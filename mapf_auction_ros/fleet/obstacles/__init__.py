"""What is in the way and not on the map: found by robots, or closed by an operator.

May import: maps, maps.lattice, maps.mesh, maps.site, motion, fleet.model, fleet.tracking,
fleet.traffic, fleet.world.
"""
