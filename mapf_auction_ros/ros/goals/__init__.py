"""Goals from topics: from a publisher of any QoS, and each message once, across restarts too.

May import: maps.files, fleet, fleet.model, ros, ros.poses.
"""
