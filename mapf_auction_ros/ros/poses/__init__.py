"""Robots' poses in the map's frame, from topics or from TF.

May import: ros, ros.parameters, ros.settings.
"""
