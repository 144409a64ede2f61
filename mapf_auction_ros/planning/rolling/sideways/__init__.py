"""Windows for robots that step to any neighbour, whichever way they face.

May import: kernels, planning, planning.rolling.
"""
