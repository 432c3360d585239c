"""The report, and its files in HTML, Excel and PowerPoint."""
