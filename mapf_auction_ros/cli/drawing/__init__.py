"""Pictures and animations.

May import: maps, maps.lattice, fleet, sim, ros.
"""
