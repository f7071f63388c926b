"""One reader for each game file format, and their writers."""
