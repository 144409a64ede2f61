"""The mapf-auction command, and what its verbs share.

May import: planning, maps, maps.files, motion, fleet.model, sim, web, ros, ros.parameters,
ros.site, cli.drawing.
"""
