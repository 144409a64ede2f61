"""How many robots a site needs: its jobs, a trial for each count, and what limits it.

May import: commands, driving, fleet.model, fleet.reporting, maps, maps.files, maps.lattice,
maps.site, motion, sim, sim.site.
"""
