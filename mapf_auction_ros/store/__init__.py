"""What outlives the process: the state file, which docs/safety.md gives, and the ended jobs.

May import: maps, maps.files, maps.site, fleet, fleet.model, fleet.obstacles, fleet.tracking,
fleet.traffic, fleet.work.
"""
