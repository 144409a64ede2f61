"""Goals from acceptance to arrival, and the auction of tasks.

May import: maps.site, fleet.model, fleet.traffic, fleet.world.
"""
