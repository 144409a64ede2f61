# The simulator's own parameters, at their defaults. sim.launch.py reads this file, then
# params_file, which gives it the robots and their size and speed, then its launch arguments.
# Faults can be set while it runs: ros2 param set /simulator stalled [robot0]

/**/simulator:
  ros__parameters:
    map: ''                       # A map_server YAML file; empty for a generated warehouse
    drive: cleared                # What the robots obey; odom only watches robots that move elsewhere. One of
                                  # cleared, stamps, cmd_vel, odom
    goals: -1                     # Goals for each robot; -1 is without end
    pose_rate: 20.0               # Poses and steps per second
    publish_clock: false          # Publish /clock, for nodes with use_sim_time
    clock_rate: 1.0               # Speed of that clock; 0 pauses it
    # slow: [robot0]              # Fault: robots that drive at 30% speed
    # stalled: [robot0]           # Fault: robots that do not move
    # silent: [robot0]            # Fault: robots that send no pose
    pose_noise: 0.0               # Fault: largest pose error, in metres
    pose_loss: 0.0                # Fault: share of poses lost
    pallets: 0                    # Fault: pallets that are not on the map
    people: 0                     # Fault: people who cross the floor
    death_period: 0.0             # Fault: mean seconds between robots dying for 30 s; 0 is never
    map_noise_period: 0.0         # Fault: seconds between noisy maps; 0 is never
