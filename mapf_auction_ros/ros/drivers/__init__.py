"""The nodes that take robots along their clearances.

May import: driving, ros, ros.planner, ros.poses.
"""
