"""Prices, positions and the demo books."""
