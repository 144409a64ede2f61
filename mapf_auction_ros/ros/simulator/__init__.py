"""The node that plays a fleet and referees it.

May import: maps, maps.files, maps.site, motion, fleet.model, sim, sim.gazebo, sim.hazards,
sim.site, ros, ros.ownership, ros.parameters, ros.poses, ros.settings.
"""
