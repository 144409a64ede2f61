"""Pictures and animations.

May import: cli, fleet.model, fleet.world, maps, maps.site, sim, sim.sizing.
"""
