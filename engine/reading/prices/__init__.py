"""From a sheet to series of prices, and their kinds."""
