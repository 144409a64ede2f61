"""Readers for map_server maps, MovingAI files and lifelong instances.

May import: planning, maps, maps.site.
"""
