"""Pictures and animations.

May import: fleet.model, fleet.world, maps, maps.site, sim.
"""
