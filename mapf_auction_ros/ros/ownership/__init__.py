"""Whose fleet it is: one planner, its state on disk, and whether a simulator plays the robots.

May import: fleet, fleet.model, ros, ros.parameters, store, store.history.
"""
