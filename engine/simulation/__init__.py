"""Random draws, the compiled path kernel and risk measures."""
