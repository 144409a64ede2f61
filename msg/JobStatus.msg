# How far a job has got.

string QUEUED=queued          # no robot has begun it
string DRIVING=driving        # to the present stop
string WAITING=waiting        # on the way there, for its turn, a closed place or its release
string DWELLING=dwelling      # at the present stop, for its action or its dwell
string CONFIRMING=confirming  # at the present stop, until fleet/confirm_stop is called
string HELD=held              # its robot cannot go on by itself, and no other can take over
string DONE=done
string CANCELLED=cancelled
string REFUSED=refused

string id
string state    # one of the constants above
string detail   # the same in words, with the cause
string robot    # that has it, or had it last; while it is queued, the one that bids best, if any
int32 priority
Stop[] stops    # in the map's frame; left out if the job ended long ago
uint32 stop     # the present one, counted from 0
bool loaded     # its robot has reached the first stop, and so keeps the job; if cancelled, until
                # fleet/confirm_unloaded is called
float64 age     # seconds
bool on_hold    # until fleet/release_job is called
uint32 failure  # the number of the failure of an action that holds it; 0 if none does
string[] abilities

# By the planner's clock. Zero is none.
builtin_interfaces/Time start  # at the earliest
builtin_interfaces/Time due
builtin_interfaces/Time taken
builtin_interfaces/Time began  # when its robot set off
builtin_interfaces/Time ended
builtin_interfaces/Time expected_end
