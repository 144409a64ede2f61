"""The planner node: messages to and from the coordinator.

May import: commands, fleet, fleet.model, fleet.planners, fleet.reporting, fleet.world, maps,
maps.files, maps.lattice, motion, planning.auction, ros, ros.actions, ros.commands, ros.display,
ros.goals, ros.ownership, ros.parameters, ros.poses, ros.settings, ros.site, store, store.flight,
store.history.
"""
