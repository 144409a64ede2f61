"""The coordinator, and the view that it gives of the fleet. Time is an argument.

Outside callers give commands to `coordinator.py` and read `view.py`; the folders are its parts.

May import: kernels, planning, planning.auction, planning.rolling, maps, maps.files, maps.lattice,
maps.mesh, maps.site, motion, fleet.bids, fleet.goals, fleet.obstacles, fleet.rounds, fleet.state,
fleet.supervision, fleet.survey, fleet.traffic, fleet.work, fleet.zones.
"""
