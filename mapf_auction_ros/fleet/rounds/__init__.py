"""Rounds of planning: which runs next, and how a plan in steps becomes routes in metres.

May import: planning, planning.rolling, maps.lattice, fleet, fleet.traffic.
"""
