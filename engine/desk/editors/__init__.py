"""What the editors of a scenario show, and their edits."""
