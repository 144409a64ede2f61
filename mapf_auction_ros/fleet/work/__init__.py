"""What robots do between a caller's goals: jobs and tasks, charging and parking.

May import: maps, maps.lattice, maps.mesh, maps.site, motion, fleet.goals, fleet.model,
fleet.tracking, fleet.traffic, fleet.world.
"""
