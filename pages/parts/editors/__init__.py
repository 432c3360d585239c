"""The controls that edit a scenario."""
