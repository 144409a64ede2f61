"""When no order of bidders works: a complete search, and proofs that no plan exists.

May import: kernels, planning.
"""
