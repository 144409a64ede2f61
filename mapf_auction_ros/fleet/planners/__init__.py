"""Rounds of planning. Each takes a snapshot of the fleet, and gives routes that are checked.

May import: maps.lattice, maps.site, fleet.model, fleet.traffic, fleet.world.
"""
