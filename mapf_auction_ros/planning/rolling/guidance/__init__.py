"""Each robot's cheapest way to its goal, under the tolls that all those ways set.

May import: kernels, planning, planning.rolling.
"""
