"""One reader for each game file format, and the two writers."""
