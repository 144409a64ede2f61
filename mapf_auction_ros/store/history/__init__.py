"""What has happened, in SQLite: events, jobs, poses to play back, and sums for the figures.

`History` is the way in. All else here runs on its thread.

May import: fleet.model, fleet.reporting, maps.site.
"""
