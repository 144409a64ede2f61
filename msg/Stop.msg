# One stop of a job.

string place                    # a name from the site file; empty to use the pose
geometry_msgs/PoseStamped pose  # all-zero orientation: any heading
float64 dwell                   # seconds that the robot stays
bool confirm                    # it also stays until fleet/confirm_stop is called
