"""Commands as ROS services: their messages, their server, and the command line's client.

May import: commands, fleet.model, maps.site, ros, ros.ownership, ros.poses, store.history.
"""
