"""The floor for routes at any angle: a fine graph, and the price of passing near a wall.

May import: kernels, maps, maps.lattice, maps.site.
"""
