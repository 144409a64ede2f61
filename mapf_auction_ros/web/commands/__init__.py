"""From a request's body to a command for the planner, or to a refusal.

May import: web.state.
"""
