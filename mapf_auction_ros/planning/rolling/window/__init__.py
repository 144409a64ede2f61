"""The next few steps of every robot, and the auctions that improve them.

May import: kernels, planning, planning.rolling, planning.rolling.guidance.
"""
