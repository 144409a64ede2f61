"""The Numba decorators, their cache on disk, and what plain Numba code lacks.

May import: nothing.
"""
