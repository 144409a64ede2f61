"""What robots do by themselves: actions at stops, and docking.

May import: fleet.goals, fleet.model, fleet.tracking, maps.site.
"""
