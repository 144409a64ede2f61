"""Pictures and animations.

May import: fleet.world, maps, maps.site, ros, sim.
"""
