"""From a map, and what the fleet has learnt about the floor, to the terrain that it plans on.

May import: kernels, maps, maps.lattice, maps.mesh, maps.site, fleet.model.
"""
