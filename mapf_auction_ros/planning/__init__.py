"""Paths on a graph, in cells and steps."""
