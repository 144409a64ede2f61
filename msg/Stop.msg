# One stop of a job.

string place                    # a place or a group of the site file; empty to use the pose
geometry_msgs/PoseStamped pose  # all-zero orientation: any heading
float64 dwell                   # seconds that the robot stays
bool confirm                    # it also stays until fleet/confirm_stop is called
string action                   # that the robot's <robot>/perform does first; empty for none
string parameters               # of the action, as a JSON object; empty for none
float64 timeout                 # of the action, in seconds; 0 for 120

# The planner fills these in. A time of zero has not come.
string chosen                   # the place, if `place` is a group and one has been chosen
builtin_interfaces/Time arrived
builtin_interfaces/Time left
