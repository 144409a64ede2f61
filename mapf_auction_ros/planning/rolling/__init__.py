"""Reserve only the next few steps, for fleets whose goals keep changing.

`planner.py` is the way in. The folders fill the window, each for one kind of robot.

May import: kernels, planning, planning.auction, planning.rolling.sideways,
planning.rolling.turning.
"""
