"""Each node's parameters. Nothing here loads Numba, as every node reads all of it.

May import: driving, fleet.model, motion, ros, store.history, web.
"""
