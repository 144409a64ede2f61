# A named pose from the site file.

string STATION=station
string PARKING=parking
string CHARGER=charger
string HOLDING=holding

string name
string kind              # one of the constants above
geometry_msgs/Pose pose  # in the map's frame; all-zero orientation: any heading
float64 approach         # the metres before it that are driven straight
string[] robots          # that may use it; empty for all
string group             # empty for none
string dock              # by which robots that dock there themselves know it; empty if none do
