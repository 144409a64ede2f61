"""The coordinator: goals, schedule and clearances. Time is an argument."""
