"""Goals from actions: what all such servers share, and Nav2's NavigateToPose.

May import: fleet, fleet.model, fleet.reporting, ros, ros.commands, ros.goals, ros.poses, store.
"""
