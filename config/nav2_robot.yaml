# Nav2's parameters for one robot of a fleet, in any namespace. They go with nav2_fleet.yaml.
# What is not named here keeps Nav2's default. The adapter reads the controller's, the costmap's and
# the smoother's values. It holds a robot for one that is unsafe, and names it in diagnostics.

/**/amcl:
  ros__parameters:
    base_frame_id: base_link
    scan_topic: scan
    # Small and frequent corrections: each one counts against a third of the fleet's margin.
    transform_tolerance: 0.5   # the controller hears of a correction this much later
    update_min_d: 0.1
    update_min_a: 0.1
    alpha1: 0.01   # these four suit wheels that seldom slip
    alpha2: 0.01
    alpha3: 0.01
    alpha4: 0.002
    laser_model_type: beam   # the default takes a beam that ends deep in a solid rack for a hit
    sigma_hit: 0.05
    max_beams: 90
    min_particles: 300
    max_particles: 1000

/**/controller_server:
  ros__parameters:
    controller_frequency: 20.0
    failure_tolerance: 0.3   # so that another robot's trace in the costmap can clear
    goal_checker_plugins: [goal_checker]
    goal_checker:
      plugin: nav2_controller::SimpleGoalChecker
      # Robots do not stop this far short: the adapter draws each path out by as much.
      xy_goal_tolerance: 0.1
      yaw_goal_tolerance: 0.15
    progress_checker_plugins: [progress_checker]
    progress_checker:
      plugin: nav2_controller::SimpleProgressChecker
      required_movement_radius: 0.1
    controller_plugins: [FollowPath]
    FollowPath:
      plugin: nav2_regulated_pure_pursuit_controller::RegulatedPurePursuitController
      desired_linear_vel: 0.5   # after Kilted, max_linear_vel counts only if this is not set
      lookahead_dist: 0.25      # a robot cuts a corner by a fifth of this for each radian
      approach_velocity_scaling_dist: 0.3
      use_rotate_to_heading: true
      rotate_to_heading_min_angle: 0.6
      rotate_to_heading_angular_vel: 1.5
      max_angular_accel: 3.0
      regulated_linear_scaling_min_radius: 0.4
      use_cost_regulated_linear_velocity_scaling: false   # the planner slows robots near walls
      max_allowed_time_to_collision_up_to_carrot: 0.6

/**/local_costmap/local_costmap:
  ros__parameters:
    global_frame: odom
    robot_base_frame: base_link
    robot_radius: 0.22
    rolling_window: true
    width: 3
    height: 3
    resolution: 0.05
    update_frequency: 5.0
    publish_frequency: 2.0          # the planner reads it for what the map does not show
    always_send_full_costmap: true
    plugins: [obstacle_layer, inflation_layer]
    obstacle_layer:
      plugin: nav2_costmap_2d::ObstacleLayer
      observation_sources: scan
      scan:
        topic: scan   # up to Jazzy, remap local_costmap/scan, as nav2_robot.launch.py does
        data_type: LaserScan
        marking: true
        clearing: true
        inf_is_valid: true
        max_obstacle_height: 2.0
        obstacle_max_range: 2.5
        raytrace_max_range: 3.0
    inflation_layer:
      plugin: nav2_costmap_2d::InflationLayer
      inflation_radius: 0.3

/**/velocity_smoother:
  ros__parameters:
    smoothing_frequency: 20.0
    max_velocity: [0.5, 0.0, 2.0]
    min_velocity: [-0.5, 0.0, -2.0]
    max_accel: [1.0, 0.0, 3.2]
    max_decel: [-2.5, 0.0, -3.2]
