"""The workspace: one SQLite file with books, scenarios and their versions, saved runs and drafts."""
