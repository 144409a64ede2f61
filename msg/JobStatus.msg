# How far a job has got.

string QUEUED=queued          # no robot has begun it
string DRIVING=driving        # to the present stop
string WAITING=waiting        # on the way there, for its turn; no person is needed
string DWELLING=dwelling      # at the present stop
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
Stop[] stops    # in the map's frame; left out once the job has ended
uint32 stop     # the present one, counted from 0
bool loaded     # its robot has reached the first stop, and so keeps the job; if cancelled, until
                # fleet/confirm_unloaded is called
float64 age     # seconds
