"""Pictures and animations.

May import: maps, maps.lattice, maps.site, sim, ros.
"""
