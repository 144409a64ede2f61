"""Rounds of planning: which runs next, and how a plan in steps becomes routes in metres.

May import: kernels, planning, planning.auction, maps, maps.lattice, maps.mesh, maps.site, fleet,
fleet.bids, fleet.rounds.rolling, fleet.survey, fleet.traffic, fleet.zones.
"""
