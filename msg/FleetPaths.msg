# Many robots' paths in one message, twice a second, for displays. Robots must not drive by it.
# It has those that have changed, and others in turn, so that a new reader has all within 5 s.

std_msgs/Header header
string[] robots
uint32[] sizes    # by robot: how many of the poses below are its own
float64[] points  # x and y of each pose
float64[] yaws
float64[] times   # seconds, as the stamps on the robot's own topic
