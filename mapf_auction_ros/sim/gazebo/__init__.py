"""The files that put a fleet into Gazebo, and the referee for its robots.

May import: maps, motion, fleet.model, sim.
"""
