"""Bids in seconds: the earliest route at any angle past the routes that are reserved.

May import: kernels, maps, maps.mesh, maps.site, motion, fleet.model, fleet.traffic.
"""
