"""The formats of the state file, which docs/safety.md gives, and of the history beside it.

May import: maps, maps.files, maps.site, fleet, fleet.model, fleet.obstacles, fleet.tracking,
fleet.traffic, fleet.work.
"""
