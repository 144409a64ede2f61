"""Goals from acceptance to arrival.

May import: maps.site, fleet.model, fleet.traffic, fleet.world.
"""
