"""Spend the time that is left on a better plan, a few robots at a time.

May import: kernels, planning, planning.auction.
"""
