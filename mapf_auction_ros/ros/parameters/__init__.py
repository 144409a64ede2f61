"""A node's parameters: declaring them, and refusing those that would have no effect.

May import: maps.files, motion, ros, ros.settings.
"""
