"""Long runs of the real coordinator in simulated time, which benchmarks and tests share."""
