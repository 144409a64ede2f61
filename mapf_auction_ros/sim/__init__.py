"""Simulated robots, the contact referee, random faults and lifelong runs, with no ROS.

May import: planning, planning.auction, planning.rolling, maps, maps.files, maps.lattice, motion,
driving, fleet, fleet.rounds, fleet.survey, sim.hazards.
"""
