"""One module for each verb, which parses and prints.

May import: cli, cli.drawing, commands, fleet, fleet.model, fleet.reporting, fleet.world, maps,
maps.files, maps.lattice, maps.site, motion, planning, planning.auction, planning.rolling, ros,
ros.parameters, sim, sim.gazebo, sim.site, sim.sizing, store.flight.
"""
