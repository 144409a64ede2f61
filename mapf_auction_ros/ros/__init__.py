"""Thin nodes and message conversion: the only layer that imports rclpy.

The files here are what all nodes share.

May import: fleet.model, maps.
"""
