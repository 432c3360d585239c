"""Pricing positions today, and turning moves of the market into their P&L."""
