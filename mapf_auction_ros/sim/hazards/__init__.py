"""What a real floor does to a fleet: pallets, people, dead robots and a restless map.

Each hazard has its own seed, is moved on by `step(duration)`, and may be retuned between steps.

May import: maps, sim.
"""
