"""The mapf-auction command, and what its verbs share.

May import: cli.drawing, commands, fleet, fleet.model, maps, maps.files, maps.lattice, motion,
planning, ros, ros.commands, ros.parameters, sim, sim.sizing, web.
"""
