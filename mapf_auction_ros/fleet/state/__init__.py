"""The format of the state file, which docs/safety.md gives.

May import: maps.site, fleet, fleet.obstacles, fleet.work.
"""
