"""The node that plays a fleet and referees it.

May import: maps, maps.files, motion, fleet, sim, sim.gazebo, sim.hazards, ros, ros.planner,
ros.poses.
"""
