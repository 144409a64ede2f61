# A goal from fleet/goal that no robot has won.

geometry_msgs/Pose goal  # as it was asked for, in the map's frame
string place             # its name, or empty
string detail            # why it waits
