"""From the bytes of any file to a sheet of cells, and from cells to numbers and dates."""
