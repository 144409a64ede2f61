"""The paper's method: reservations, the sweep, the path, the bidding and the auctioneers.

May import: kernels, planning.
"""
