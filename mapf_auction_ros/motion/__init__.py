"""The speed profile, which gives the stamps and which robots drive.

May import: nothing.
"""
