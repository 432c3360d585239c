"""How positions without a history of their own are modelled."""
