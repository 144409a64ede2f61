"""What robots do between a caller's goals: jobs and tasks, charging and parking.

May import: fleet.goals, fleet.model, fleet.obstacles, fleet.tracking, fleet.work.actions,
fleet.work.energy, fleet.work.jobs, fleet.work.places.
"""
