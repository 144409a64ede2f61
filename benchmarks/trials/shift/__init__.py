"""A working shift under every hazard, and a count of the times that a person is needed."""
