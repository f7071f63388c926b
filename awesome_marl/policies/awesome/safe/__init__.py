"""Safe AWESOME."""
