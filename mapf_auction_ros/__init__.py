"""Collision-free paths for robot fleets, reserved by auction."""
