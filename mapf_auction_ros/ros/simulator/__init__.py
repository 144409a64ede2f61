"""The node that plays a fleet and referees it.

May import: commands, fleet, fleet.model, maps, maps.files, maps.site, motion, ros, ros.actions,
ros.ownership, ros.parameters, ros.poses, ros.settings, sim, sim.gazebo, sim.hazards, sim.site,
store.
"""
