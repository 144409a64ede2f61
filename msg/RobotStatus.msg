# What one robot is doing, and why.

string UNSEEN=unseen        # no pose yet
string SETTLING=settling    # must stand still before it is planned from where it is
string IDLE=idle            # no goal
string PLANNING=planning    # has a goal and no path yet
string MOVING=moving
string WAITING=waiting      # for another robot, the map, or the end of a pause
string QUEUED=queued        # another robot has its goal
string BLOCKED=blocked      # no path at present; it is tried again
string ARRIVED=arrived
string STALLED=stalled      # does not move in any direction that it is cleared for
string SILENT=silent        # stopped reporting
string TOO_CLOSE=too_close  # to another robot
string WORKING=working      # at a stop of its job
string CHARGING=charging
string OUT_OF_SERVICE=out_of_service

string name
string state                     # one of the constants above
string detail                    # the same in words, with the cause
string waiting_for               # a robot's name, or empty
geometry_msgs/Pose pose          # last known, in the map's frame
bool has_goal
geometry_msgs/Pose goal          # after any move away from a wall; all-zero orientation: any heading
bool has_arrival
builtin_interfaces/Time arrival  # estimated, from the schedule
float64 distance_remaining       # metres of planned path
uint32 goals_reached
uint8 level                      # as in diagnostics: 0 is well, 1 a warning, 2 an error
float64 radius
bool has_battery
float64 battery                  # from 0 to 1
string job                       # the id of the one that it is doing, or empty
string place                     # the name of its goal, or empty
string cause                     # a code for why it waits, or empty; docs/ros-interface.md has them
string service                   # in, kept, out, or after_job if it is about to be out
string[] abilities
string waiting_at                # the place or zone for which it waits, or empty
