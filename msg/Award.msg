# One round of an auction.

string robot  # the winner
uint32 bid    # the steps that its path took when it won
