# The fleet's parameters for robots that run nav2_robot.yaml. fleet.yaml lists all the others.
#   ros2 launch mapf_auction_ros planner.launch.py params_file:=my_fleet.yaml driver:=nav2

/**:
  ros__parameters:
    robots: [robot0, robot1, robot2, robot3]
    # robot_radius: 0.22   # REQUIRED: of a disc that holds the footprint in the local costmap
    # margin: 0.66         # lower it only once you have measured AMCL's error: see docs/nav2.md
    speed: 0.5
    turn_rate: 1.5
    acceleration: 1.0
    turn_acceleration: 3.0

    pose_source: tf
    tf_topic: "{robot}/tf"
    base_frame: base_link
