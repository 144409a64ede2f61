"""The mapf-auction command, and what its verbs share.

May import: planning, maps, maps.files, sim, web, ros, ros.parameters, ros.site, cli.drawing.
"""
