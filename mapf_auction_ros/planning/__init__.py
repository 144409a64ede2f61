"""The solver: paths on a graph, in cells and steps. It knows nothing of metres or files.

`solver.py` runs the stages in the folders; the other files hold what those share.

May import: kernels, planning.auction, planning.improvement, planning.rescue.
"""
