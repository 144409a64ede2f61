"""Drive a robot through Nav2's controller server.

May import: driving, motion.
"""
