# The outcome of one round of planning.

std_msgs/Header header
string stage       # the stage of the solver that found it
Award[] awards     # in the order of winning; empty if the plan did not come from the auction
RobotPlan[] plans  # of the robots that were planned in this round; the others keep their way
