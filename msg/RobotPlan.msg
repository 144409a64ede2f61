string name
nav_msgs/Path path  # timed, as on <robot>/path
