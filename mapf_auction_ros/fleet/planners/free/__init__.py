"""The auction of routes in seconds, in which stops are booked too.

May import: planning.auction, maps.mesh, maps.site, motion, fleet.model, fleet.planners,
fleet.planners.bids, fleet.planners.lanes, fleet.traffic, fleet.world.
"""
