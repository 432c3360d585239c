"""The statistical models: volatility filters, tails, copulas and correlation repair."""
