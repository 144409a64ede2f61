"""Simulated robots, the contact referee and Gazebo worlds."""
