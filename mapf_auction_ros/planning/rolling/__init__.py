"""Reserve only the next few steps, for fleets whose goals keep changing.

`planner.py` is the way in. `guidance/` knows each robot's way, and `window/` fills the next steps.

May import: kernels, planning, planning.auction, planning.rolling.window.
"""
