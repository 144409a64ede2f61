"""Occupancy grids, their files, and the lattice laid over them."""
