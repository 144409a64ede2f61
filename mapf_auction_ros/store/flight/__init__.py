"""The flight recorder: the coordinator's recent inputs, their file, and their replay.

May import: fleet, fleet.model, fleet.work.jobs, fleet.world, maps, maps.lattice, maps.site,
planning.rolling.
"""
