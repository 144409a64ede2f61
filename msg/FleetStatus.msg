# The whole fleet, twice a second.

std_msgs/Header header
bool paused
uint32 queued_tasks  # goals from fleet/goal that wait for a free robot
RobotStatus[] robots
Area[] areas         # closed, or suspected of an obstacle
JobStatus[] jobs     # at most 300, those that need a person first; then the last few that ended
string[] open_gates  # those that are granted
uint8 level          # of the trouble, as in diagnostics
string trouble       # what concerns the whole fleet, in words; empty if nothing does
JobCounts job_counts  # of all open jobs, which fleet/list_jobs lists
bool has_map          # until it has, a job with a pose is not answered
string[] problems  # the sentences of `trouble`, less that of a pause
