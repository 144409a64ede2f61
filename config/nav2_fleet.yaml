# The fleet's parameters for robots that run nav2_robot.yaml. fleet.yaml lists all the others.
#   ros2 launch mapf_auction_ros planner.launch.py params_file:=my_fleet.yaml driver:=nav2

/**:
  ros__parameters:
    robots: [robot0, robot1, robot2, robot3]
    robot_radius: 0.22
    margin: 0.4          # a third of it is for the controller's error and AMCL's together
    wall_margin: 0.1     # two cells of the local costmap
    speed: 0.5
    turn_rate: 1.5
    acceleration: 1.0
    turn_acceleration: 3.0

    pose_source: tf
    tf_topic: "{robot}/tf"
    base_frame: base_link
