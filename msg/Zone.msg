# A part of the floor with a rule of its own, from the site file.

string KEEP_OUT=keep_out
string SLOW=slow
string ONE_WAY=one_way
string NO_STOPPING=no_stopping
string CAPACITY=capacity
string GATE=gate

string name
string kind                    # one of the constants above
geometry_msgs/Point[] outline  # its corners, in the map's frame
float64 speed                  # of a slow zone, in m/s
float64 heading                # of a one-way zone, in radians
uint32 robots                  # that a capacity zone holds at most
