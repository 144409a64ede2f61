"""Commands as ROS services: their messages, their server, and the command line's client.

May import: maps.site, fleet.model, commands, ros, ros.poses.
"""
