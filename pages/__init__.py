"""The dashboard: shell.py, then one script a page."""
