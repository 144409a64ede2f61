"""The lanes that are laid over a floor, and the ways onto and off them.

May import: kernels, planning, maps.
"""
