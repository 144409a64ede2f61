# A part of the floor that routes keep out of.

string name
bool closed                    # by an operator; otherwise an obstacle is suspected there
geometry_msgs/Point[] outline  # its corners, in the map's frame
float64 age                    # seconds
string detail                  # the cause, in words
