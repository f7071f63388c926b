"""Matches, metrics, tournaments, stored results, plots and the report."""
