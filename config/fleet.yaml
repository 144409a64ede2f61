# The parameters of a fleet. Copy this file, give your robots' names and size, and run
#   ros2 launch mapf_auction_ros planner.launch.py params_file:=my_fleet.yaml driver:=follower
# Every other line shows a default, or an example for an empty list: remove its # to change it.
# Units are metres, seconds and radians. In a topic or a frame, {robot} stands for a robot's name.

/**:
  ros__parameters:
    robots: [robot0, robot1, robot2, robot3, robot4, robot5, robot6, robot7]
    # robot_radius: 0.22          # REQUIRED: of a disc that holds the robot however it turns
    ## A robot may have its own radius, speed, turn_rate, acceleration, turn_acceleration, abilities:
    # robot.robot0.radius: 0.4

    ## Margins and limits
    # margin: 0.66                # Gap kept between robots, in metres. Each must keep within a third of it of
                                  # its path
    # speed: 0.5                  # Top speed, in m/s
    # turn_rate: 1.5              # Top rate of turn, in rad/s
    # acceleration: 1.0           # Of speeding up and braking, in m/s^2; no more than the base can do
    # turn_acceleration: 3.0      # Limit on changing the rate of turn, in rad/s^2
    # wall_margin: 0.22           # Least gap to a wall, which closes narrower doors; by default a third of
                                  # margin
    # yaw_tolerance: 0.2          # Heading error that counts as arrived, in rad

    ## Poses
    # pose_source: pose           # A PoseStamped, Odometry, AMCL's pose, or TF. One of pose, odom, amcl_pose,
                                  # tf
    # pose_topic: ''              # Each robot's pose topic; empty means {robot}/<pose_source>
    # map_frame: map              # The frame of the map, and of all paths
    # tf_topic: /tf               # /tf for one shared tree, {robot}/tf for a tree per robot, or empty to ignore
                                  # TF
    # base_frame: '{robot}/base_link'  # Each robot's own frame, for pose_source tf
    # start_poses: [robot0 1.0 2.0 0.0, robot1 1.0 3.0 1.57]  # For odometry without TF: 'robot x y yaw' of the
                                  # place on the map where it reads zero

    ## The map, the site and the state
    # map_topic: map              # The OccupancyGrid of the floor; its _updates are followed too
    # map_file: ''                # A map_server YAML file to publish there, if no map server does
    # occupied_threshold: 65      # Map cells of this value or more are obstacles
    # unknown_is_free: false      # Whether robots may drive over unknown cells
    # map_is_costmap: false       # The map is an inflated Nav2 costmap: only its lethal cells are obstacles
    # obstacle_topic: '{robot}/local_costmap/costmap'  # Each robot's OccupancyGrid of what it sees, in which
                                  # 100 is an obstacle; empty for none
    # site_file: ''               # The YAML file of zones and places, which is read again when saved
    # keepout_mask_file: ''       # A keep-out mask's map_server YAML file; empty for none
    # speed_mask_file: ''         # A speed mask's map_server YAML file; empty for none
    # speed_mask_unit: percent    # Of a speed mask's limits. One of percent, m/s
    # speed_mask_base: 100.0      # A limit is this, plus the multiplier times the cell
    # speed_mask_multiplier: -1.0  # See speed_mask_base
    # navigate_action: ''         # Each robot's NavigateToPose action, such as {robot}/navigate_to_pose; empty
                                  # for none
    # lattice_pitch: 0.0          # Distance between lanes, in metres; 0 fits the lanes to the map
    # lattice_origin: [0.0, 0.0]  # [x, y] of one vertex, in the map's frame, with lattice_pitch
    # state_file: ''              # File that keeps work across a restart; empty for one in ROS_HOME
    # activate_itself: true       # Activate itself; false waits for a lifecycle manager
    # time_height: 0.0            # Metres of height per second at which markers draw paths; 0 is flat
    # label_height: 0.0           # Height of the markers' text, in metres; 0 suits a view of the whole map

    ## Planning, faults and batteries
    # motion: auto                # Routes at any angle, or along the lanes; auto is free unless the lattice is
                                  # a fixed grid. One of auto, free, lanes
    # lookahead: 2.0              # Length of a clearance, in metres; more if a robot needs more to brake
    # auctioneer: min_bid         # Who wins a round: min_bid, max_bid, random, or at the start your own
                                  # module:function
    # planning: auto              # Reserve whole paths, or a rolling window; auto rolls on a crowded floor. One
                                  # of auto, whole, rolling
    # time_limit: 1.0             # Longest that one round of planning may take, in s
    # seed: 0                     # Seed for breaking ties
    # goal_tolerance: 0.5         # How far a goal may be moved off a wall, in metres
    # arrival_tolerance: 0.22     # How near its goal a robot must stand, in metres; by default a third of
                                  # margin, or 0.1
    # pose_timeout: 2.0           # A robot whose pose is this many s late is silent
    # stall_timeout: 5.0          # Others are routed round a cleared robot that neither drives nor turns for
                                  # this many s
    # settle_time: 1.0            # A robot told to stop is believed once it has stood for this many s
    # startup_timeout: 0.0        # Seconds after which robots never heard are taken to be off the floor; 0
                                  # waits for all
    # pinned_robots: [robot0]     # Robots that are never asked to step aside and take no fleet goals
    # abilities: [lift]           # Words for what a robot can do, which a job may ask for
    # max_queued_tasks: 100       # Fleet goals that may wait for a free robot
    # park_after: 5.0             # Seconds after which an idle robot goes to park
    # battery_reserve: 0.1        # Share of a battery that must be left at a charger
    # battery_low: 0.25           # Share at which a robot goes to charge
    # battery_charged: 0.9        # Share at which it returns to work
    # battery_runtime: 7200.0     # Seconds of work in a full battery, until a robot's own rate has been
                                  # measured
    # history_days: 30.0          # Days of running that the history keeps; 0 keeps no history
    # history_megabytes: 1000     # The history's size, beyond which its oldest part goes

    ## The follower
    # response_time: 0.2          # Seconds that the base takes to reach a new speed; raise it if robots weave
    # max_pose_age: 0.5           # A robot stops when its pose is older than this, in s
    # cmd_vel_topic: '{robot}/cmd_vel'  # Each robot's velocity topic
    # stamped_cmd_vel: false      # Send TwistStamped, as Nav2 does from Kilted on

    ## The Nav2 adapter
    # follow_path_action: '{robot}/follow_path'  # Each robot's FollowPath action
    # controller_id: ''           # Nav2's controller, if it has several
    # goal_checker_id: ''         # Nav2's goal checker, if it has several
    # progress_checker_id: ''     # Nav2's progress checker, if it has several
    # path_handler_id: ''         # Nav2's path handler, after Kilted

    ## The operator's page
    # address: 127.0.0.1          # The IP address to listen on; any other needs a token, and 0.0.0.0 is every
                                  # one
    # port: 8080                  # The TCP port; 0 takes a free one
    # token_file: ''              # A file with the tokens that clients must give; empty for none
    # host_names: [fleet.example.org]  # Names by which the page is reached, as by a proxy
    # read_only: false            # Refuse every command
    # planner_timeout: 2.0        # Seconds without a report after which the planner counts as gone
