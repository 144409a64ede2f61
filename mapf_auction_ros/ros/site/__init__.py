"""The planner's side of a site: its file, gates, jobs, batteries and waypoints.

May import: commands, fleet, fleet.model, fleet.reporting, fleet.world, maps.files, maps.site, ros,
ros.actions, ros.commands, ros.goals, ros.poses, store.
"""
