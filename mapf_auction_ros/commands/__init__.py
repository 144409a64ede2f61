"""What a fleet can be told, each defined once for ROS, the JSON API and the command line.

May import: fleet.model, maps.files, maps.site, motion, store.history.
"""
