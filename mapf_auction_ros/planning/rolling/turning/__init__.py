"""Windows for robots that drive forward only, and take a step for a quarter turn.

May import: kernels, planning, planning.rolling.
"""
