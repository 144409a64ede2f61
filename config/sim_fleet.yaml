# The fleet of sim.launch.py and gazebo.launch.py. Simulated poses are exact, so its margins are far
# tighter than real robots can keep: for those, start from fleet.yaml.

/**:
  ros__parameters:
    robots: [robot0, robot1, robot2, robot3, robot4, robot5, robot6, robot7]
    robot_radius: 0.22
    margin: 0.1
    wall_margin: 0.0
