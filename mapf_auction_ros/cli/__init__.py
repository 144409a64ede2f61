"""The mapf-auction command, and what its verbs share.

May import: planning, maps, maps.files, motion, fleet.model, commands, sim, web, ros, ros.commands,
ros.parameters, cli.drawing.
"""
