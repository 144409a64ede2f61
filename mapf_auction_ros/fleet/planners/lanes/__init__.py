"""Planning on the lattice, in steps. It can have many robots make room at once.

May import: planning, maps, maps.lattice, fleet.model, fleet.planners, fleet.traffic.
"""
