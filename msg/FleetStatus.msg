# The whole fleet, twice a second.

std_msgs/Header header
bool paused
uint32 queued_tasks  # goals from fleet/goal that wait for a free robot
RobotStatus[] robots
Area[] areas         # closed, or suspected of an obstacle
JobStatus[] jobs     # those under way, then the queue, then the last few that ended
string[] open_gates  # those that are granted
uint8 level          # of the trouble, as in diagnostics
string trouble       # what concerns the whole fleet, in words; empty if nothing does
