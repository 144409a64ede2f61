"""The node that plays a fleet and referees it.

May import: maps, maps.files, fleet, sim, ros, ros.planner.
"""
