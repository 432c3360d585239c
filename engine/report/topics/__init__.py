"""The words, tables and JSON records of each answer."""
