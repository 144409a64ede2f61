"""A site's zones and named places, and their geometry.

May import: kernels, maps, maps.lattice.
"""
