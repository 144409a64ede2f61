"""The coordinator: inputs in, events out, and time as an argument.

Outside callers use `coordinator.py`; the folders are its parts.

May import: planning, planning.rolling, maps, maps.lattice, maps.site, motion, fleet.goals,
fleet.model, fleet.obstacles, fleet.planners, fleet.planners.bids, fleet.planners.free,
fleet.planners.lanes, fleet.planners.rolling, fleet.reporting, fleet.tracking, fleet.traffic,
fleet.work, fleet.world.
"""
