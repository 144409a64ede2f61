"""Occupancy grids, and the floor as a robot of a given radius sees it.

May import: kernels, maps.site.
"""
