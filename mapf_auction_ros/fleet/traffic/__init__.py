"""The routes in force: their order, stamps and turns in zones, and how far each is cleared.

May import: kernels, maps, maps.site, motion, fleet.model.
"""
