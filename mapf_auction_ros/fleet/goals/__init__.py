"""Goals from acceptance to arrival, and the auction of tasks.

May import: planning, maps.lattice, maps.site, motion, fleet, fleet.bids, fleet.survey,
fleet.traffic.
"""
