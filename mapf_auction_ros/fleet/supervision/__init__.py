"""What poses and new maps mean for the routes in force.

May import: maps, maps.lattice, motion, fleet, fleet.survey, fleet.traffic.
"""
