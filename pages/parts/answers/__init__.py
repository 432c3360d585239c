"""The parts that show results."""
