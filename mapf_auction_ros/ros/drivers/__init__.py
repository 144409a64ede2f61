"""The nodes that take robots along their clearances.

May import: motion, driving, driving.nav2, ros, ros.parameters, ros.planner, ros.poses.
"""
