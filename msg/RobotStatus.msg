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
