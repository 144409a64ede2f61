"""Planning in a rolling window, and when to.

May import: planning.rolling, maps.lattice, motion, fleet.model, fleet.planners,
fleet.planners.lanes.
"""
