"""The routes in force: their order, their stamps, their turns in zones, and how far each robot is cleared.

May import: kernels, maps, maps.site, motion, fleet.model.
"""
