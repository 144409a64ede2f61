# How many jobs are in each state that is open.

uint32 queued
uint32 driving
uint32 dwelling
uint32 confirming
uint32 held
uint32 waiting
