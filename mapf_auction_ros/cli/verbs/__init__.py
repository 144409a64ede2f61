"""One module for each verb, which parses and prints.

May import: planning, planning.auction, planning.rolling, maps, maps.files, maps.lattice, fleet,
sim, sim.gazebo, ros, cli, cli.drawing.
"""
