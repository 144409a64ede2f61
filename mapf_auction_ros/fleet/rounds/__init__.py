"""Rounds of planning: which runs next, and how a plan in steps becomes routes in metres.

May import: kernels, planning, planning.auction, planning.rolling, maps.lattice, maps.mesh, fleet,
fleet.bids, fleet.survey, fleet.traffic.
"""
