# The whole fleet, twice a second.

std_msgs/Header header
bool paused
uint32 queued_tasks  # goals from fleet/goal that wait for a free robot
RobotStatus[] robots
Area[] areas         # closed, or suspected of an obstacle
