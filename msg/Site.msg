# The site file that is in force.

std_msgs/Header header
Zone[] zones
Place[] places
