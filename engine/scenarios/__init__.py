"""The scenario schema, and the ways to arrive at a scenario."""
