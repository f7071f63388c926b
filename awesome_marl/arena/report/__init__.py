"""A tournament's HTML report and its figures."""
