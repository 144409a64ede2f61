"""Guarded zones: no stopping, a limit on the robots inside, and gates.

May import: maps.site, fleet, fleet.rounds, fleet.traffic.
"""
