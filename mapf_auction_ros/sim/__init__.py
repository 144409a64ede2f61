"""Simulated robots, their referee, the coordinator in simulated time, and lifelong runs. No ROS.

May import: planning, planning.auction, planning.rolling, maps, maps.files, maps.lattice, motion,
driving, fleet, fleet.model, fleet.planners, fleet.world.
"""
