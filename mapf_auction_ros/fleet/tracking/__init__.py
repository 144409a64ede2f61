"""What poses and new maps mean for the routes in force, and who waits for whom.

May import: maps, maps.lattice, maps.site, motion, fleet.model, fleet.traffic, fleet.world.
"""
