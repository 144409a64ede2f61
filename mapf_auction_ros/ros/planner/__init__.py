"""The planner node: messages to and from the coordinator.

May import: maps, maps.files, maps.lattice, fleet, fleet.model, fleet.planners, fleet.reporting,
fleet.world, store, ros, ros.actions, ros.display, ros.goals, ros.ownership, ros.parameters,
ros.poses, ros.site.
"""
