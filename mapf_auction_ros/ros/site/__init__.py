"""The planner's side of a site: its file, gates, jobs, batteries and waypoints.

May import: maps.files, maps.site, fleet, fleet.model, fleet.world, store, commands, ros,
ros.actions, ros.commands, ros.goals, ros.poses.
"""
