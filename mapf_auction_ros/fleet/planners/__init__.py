"""Rounds of planning. Each takes a snapshot of the fleet, and gives routes that are checked.

May import: fleet.model, fleet.traffic, fleet.world, maps.lattice, maps.site, planning.auction.
"""
