"""Collision-free paths for robot fleets, reserved by auction."""

from pkgutil import extend_path

# A checkout that comes first on the path still finds the interfaces that colcon generated.
__path__ = extend_path(__path__, __name__)
