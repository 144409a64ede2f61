"""One module for each verb, which parses and prints.

May import: planning, planning.auction, planning.rolling, maps, maps.files, maps.lattice, maps.site,
motion, fleet, fleet.model, fleet.world, commands, sim, sim.gazebo, sim.site, ros, cli, cli.drawing.
"""
