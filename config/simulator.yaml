# The simulator's own parameters, at their defaults. sim.launch.py reads this file, then
# params_file, which gives it the robots and their size and speed, then its launch arguments.

/**/simulator:
  ros__parameters:
    map: ""                  # a map_server YAML file; empty for a generated warehouse
    seed: 0                  # for starts, goals and faults
    goals: -1                # per robot; -1 is without end, and 0 leaves the goals to you
    drive: cleared           # what the robots obey: cleared, stamps or cmd_vel
    stamped_cmd_vel: false
    pose_rate: 20.0          # poses and steps per second
    publish_clock: false     # for nodes with use_sim_time
    clock_rate: 1.0          # 0 pauses that clock

    # Faults. Each can be set while running: ros2 param set /simulator stalled [robot0]
    pose_noise: 0.0          # largest error, in metres
    pose_loss: 0.0           # share of poses lost
    pallets: 0               # on the floor at a time, and not on the map
    people: 0                # crossing the floor at a time
    death_period: 0.0        # mean seconds between robots dying for 30 s; 0 is never
    map_noise_period: 0.0    # seconds between maps with flickering walls and specks; 0 is never
    # slow: [robot0]
    # stalled: [robot1]
    # silent: [robot2]
