"""Simulated robots, the contact referee, random faults and lifelong runs, with no ROS.

May import: planning, planning.auction, planning.rolling, maps, maps.files, maps.lattice, motion,
driving, fleet, fleet.model, fleet.planners, fleet.world, store, sim.hazards.
"""
