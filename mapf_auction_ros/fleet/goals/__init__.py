"""Goals from acceptance to arrival, and the auction of tasks.

May import: planning, maps.lattice, maps.site, motion, fleet.model, fleet.planners.bids,
fleet.traffic, fleet.world.
"""
