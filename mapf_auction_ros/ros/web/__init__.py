"""The web node: it tells the server what the planner publishes, and passes on its commands.

The `typed_` files need the package's own messages. Where those were not built, the `plain_` ones
do what standard messages allow.

May import: maps, fleet.model, commands, web, web.state, ros, ros.actions, ros.commands,
ros.parameters, ros.planner, ros.poses.
"""
