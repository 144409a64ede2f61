# The parameters of a fleet. Copy this file, give your robots' names and size, and run
#   ros2 launch mapf_auction_ros planner.launch.py params_file:=my_fleet.yaml driver:=follower
# Every other line shows a default, or an example for an empty list: remove its # to change it.
# Units are metres, seconds and radians. In a topic or a frame, {robot} stands for a robot's name.

/**:
  ros__parameters:
    robots: [robot0, robot1, robot2, robot3, robot4, robot5, robot6, robot7]
    # robot_radius: 0.22   # REQUIRED: of a disc that holds the robot however it turns

    # margin: 0.66         # between robots; each must keep within a third of it of its path
    # wall_margin: 0.22    # least gap to a wall, which closes narrower doors; a third of margin
    # speed: 0.5
    # turn_rate: 1.5
    # acceleration: 1.0    # no more than the base can do, or it will overshoot
    # turn_acceleration: 3.0
    # yaw_tolerance: 0.2   # heading error that counts as arrived
    ## A robot may have its own radius, speed, turn_rate, acceleration and turn_acceleration:
    # robot.robot0.radius: 0.4

    # site_file: ""        # zones and named places, as in docs/site.md; it is read again when saved
    # battery_runtime: 7200.0   # of work in a full battery, until a robot's own is measured

    # pose_source: pose    # pose (PoseStamped), odom, amcl_pose or tf
    # pose_topic: ""       # empty means {robot}/pose, {robot}/odom or {robot}/amcl_pose
    # map_frame: map
    # tf_topic: /tf        # "{robot}/tf" under Nav2's bring-up; "" ignores TF
    # base_frame: "{robot}/base_link"   # base_link with a tree per robot
    ## For odometry without TF: x, y and yaw of the place on the map where it reads zero.
    # start_poses: ["robot0 1.0 2.0 0.0", "robot1 1.0 3.0 1.57"]

    ## The map
    # map_topic: map           # changes on its _updates topic are followed too
    # occupied_threshold: 65   # cells of this value or more are obstacles
    # unknown_is_free: false
    # map_is_costmap: false    # an inflated Nav2 costmap: only lethal cells are obstacles
    # lattice_pitch: 0.0       # distance between lanes; 0 fits the lanes to the map
    # lattice_origin: [0.0, 0.0]   # one vertex of a floor with a real grid
    # obstacle_topic: "{robot}/local_costmap/costmap"   # what each robot sees; "" for none
    # navigate_action: ""      # "{robot}/navigate_to_pose" takes the place of Nav2's bt_navigator

    ## Nav2's masks. Those on topics hold beside these files.
    # keepout_mask_file: ""
    # speed_mask_file: ""
    # speed_mask_unit: percent   # of a robot's speed, or m/s
    # speed_mask_base: 100.0     # a cell's limit is base + multiplier x its value
    # speed_mask_multiplier: -1.0

    ## Planning
    # motion: auto             # free, lanes, or auto: free unless the lattice is a fixed grid
    # auctioneer: min_bid      # min_bid, max_bid or random
    # planning: auto           # whole paths, a rolling window, or auto: rolling on a crowded floor
    # time_limit: 1.0          # for one round
    # seed: 0
    # lookahead: 2.0           # length of a clearance; more if a robot needs more to brake

    ## Goals
    # goal_tolerance: 0.5      # how far a goal may be moved off a wall
    # max_queued_tasks: 100    # fleet goals that may wait for a free robot
    # state_file: ""           # keeps work across a restart; "" is a file under ROS_HOME
    # pinned_robots: [robot0]   # never asked to step aside, and take no fleet goals

    ## On a site with parking spots and chargers. A battery goes from 0 to 1.
    # park_after: 5.0          # of being idle
    # battery_low: 0.25        # a robot goes to charge
    # battery_charged: 0.9     # and returns to work
    # battery_reserve: 0.1     # it takes no work that would leave less than this at a charger

    ## Faults
    # pose_timeout: 2.0        # a robot whose pose is this late is silent
    # stall_timeout: 5.0       # a cleared robot that stands this long has met something, or is broken
    # settle_time: 1.0         # a robot told to stop is believed once it has stood this long
    # startup_timeout: 0.0     # robots unheard by then are taken to be off the floor; 0 waits for all

    # time_height: 0.0         # metres per second at which RViz draws time as height
    # label_height: 0.0        # of text in RViz, in metres; 0 suits a view of the whole map

    ## The follower
    # cmd_vel_topic: "{robot}/cmd_vel"
    # stamped_cmd_vel: false   # TwistStamped, as Nav2 has it from Kilted on
    # response_time: 0.2       # that the base takes to reach a new speed; raise it if robots weave
    # max_pose_age: 0.5        # the robot stops when its pose is older

    ## The Nav2 adapter
    # follow_path_action: "{robot}/follow_path"
    ## Where the controller server has several plug-ins of a kind. Empty takes the first that suits.
    # controller_id: ""
    # goal_checker_id: ""
    # progress_checker_id: ""
    # path_handler_id: ""      # after Kilted

    ## The operator's page
    # address: 127.0.0.1       # any other needs a token; 0.0.0.0 is every address of this machine
    # port: 8080
    # token_file: ""
    # host_names: [fleet.example.org]   # by which the page is reached, as through a proxy
    # read_only: false
    # planner_timeout: 2.0     # without a report, after which the page says that the planner is gone
