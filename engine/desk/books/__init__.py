"""Opening, updating and editing a book."""
