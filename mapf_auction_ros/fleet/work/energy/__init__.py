"""Batteries, and who charges when.

May import: fleet.goals, fleet.model, fleet.work.places, maps.site.
"""
