"""What is asked of a book and its scenarios."""
