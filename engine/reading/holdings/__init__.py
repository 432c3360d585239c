"""From a sheet to a statement of what is held, and from that to positions."""
