"""What poses and new maps mean for the routes in force.

May import: maps, maps.lattice, maps.site, motion, fleet.model, fleet.traffic, fleet.world.
"""
