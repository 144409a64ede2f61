"""The planner node: messages to and from the coordinator.

May import: maps, maps.files, maps.lattice, fleet, fleet.model, fleet.planners, fleet.reporting,
fleet.world, store, commands, ros, ros.actions, ros.commands, ros.display, ros.goals, ros.ownership,
ros.parameters, ros.poses, ros.settings, ros.site.
"""
