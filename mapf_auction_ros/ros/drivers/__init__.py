"""The nodes that take robots along their clearances.

May import: driving, driving.nav2, ros, ros.parameters, ros.poses, ros.settings.
"""
