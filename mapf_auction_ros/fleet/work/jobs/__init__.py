"""Each job from its first stop to its end.

May import: fleet.goals, fleet.model, fleet.tracking, fleet.work.actions, fleet.work.places,
maps.site, motion.
"""
