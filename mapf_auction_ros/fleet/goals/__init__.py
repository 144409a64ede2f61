"""Goals from acceptance to arrival.

May import: fleet.model, fleet.tracking, fleet.traffic, fleet.world, maps.site.
"""
