"""What the launch files share. It runs in `ros2 launch`'s Python, which may lack Numba.

May import: ros, ros.parameters.
"""
