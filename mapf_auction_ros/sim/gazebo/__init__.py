"""The files that put a fleet into Gazebo.

May import: maps, fleet, sim.
"""
