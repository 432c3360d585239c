"""A book: its market, its holdings and its policy, and the ways to change those."""
