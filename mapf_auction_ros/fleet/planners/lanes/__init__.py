"""Planning on the lattice, in steps. It can have many robots make room at once.

May import: fleet.model, fleet.planners, fleet.traffic, maps, maps.lattice, planning,
planning.auction.
"""
