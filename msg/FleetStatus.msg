# The whole fleet, twice a second.

std_msgs/Header header
bool paused
uint32 queued_tasks  # goals from fleet/goal that wait for a free robot
RobotStatus[] robots
Area[] areas         # closed, or suspected of an obstacle
JobStatus[] jobs     # at most 300, those that need a person first; then the last few that ended
string[] open_gates  # those that are granted
uint8 level          # of the worst trouble, as in diagnostics
string trouble       # in words, with the robots that are worst off; empty if there is none
JobCounts job_counts  # of all open jobs, which fleet/list_jobs lists
bool has_map          # until it has, a job with a pose is not answered
string[] problems  # the sentences of `trouble`, less those of a pause and of single robots
string[] requested_gates
string[] closed_places
builtin_interfaces/Time[] closed_until  # by closed place; zero until it is reopened
uint64 jobs_done                        # since the planner started
Task[] tasks                            # the oldest 100 that are queued
