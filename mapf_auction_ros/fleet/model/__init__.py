"""The values that the coordinator's parts share: settings, robots, goals, jobs and statuses.

May import: kernels, planning.auction, maps.site, motion.
"""
