# One round of an auction.

string robot     # the winner
uint32 bid       # the steps that its path took when it won; in free motion, its seconds in steps
float64 seconds  # until it would arrive; on the lanes, its steps at top speed
