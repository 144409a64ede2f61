"""The node that plays a fleet and referees it.

May import: maps, maps.files, motion, fleet, sim, ros, ros.planner.
"""
