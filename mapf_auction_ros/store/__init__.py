"""What outlives the process: the state file, which docs/safety.md gives, and the ended jobs.

May import: fleet, fleet.model, fleet.obstacles, fleet.reporting, fleet.tracking, fleet.traffic,
fleet.work.jobs, maps, maps.files, maps.site, motion, store.history.
"""
