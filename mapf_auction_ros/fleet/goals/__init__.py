"""Goals from acceptance to arrival, and the auction of tasks.

May import: planning, fleet, fleet.traffic.
"""
