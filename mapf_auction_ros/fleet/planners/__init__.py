"""Rounds of planning: which runs next, and how a plan in steps becomes routes in metres.

May import: maps.lattice, maps.site, fleet.model, fleet.traffic, fleet.world.
"""
