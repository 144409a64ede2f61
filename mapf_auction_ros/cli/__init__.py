"""The mapf-auction command: one module per verb."""
