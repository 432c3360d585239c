"""The other tables that users bring: correlations, scenarios, stand-ins and P&L."""
