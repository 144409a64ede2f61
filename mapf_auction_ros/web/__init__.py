"""The operator's page and the JSON API: who may ask, how much, and what is served. No ROS.

`page/` holds the browser's side, and `openapi.py` describes the routes.

May import: commands, maps.files, store.history, web.state.
"""
