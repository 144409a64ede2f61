"""What runs for one robot: the follower and the Nav2 feed. Time is an argument.

May import: motion.
"""
