"""Reserve only the next few steps, for fleets whose goals keep changing.

May import: kernels, planning, planning.auction.
"""
