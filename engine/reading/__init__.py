"""Reading users' files as they are: from bytes to cells, and from cells to prices, holdings and other tables."""
