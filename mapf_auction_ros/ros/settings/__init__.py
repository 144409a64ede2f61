"""Each node's parameters. Nothing here loads Numba, as every node reads all of it.

May import: motion, driving, fleet.model, web, ros.
"""
