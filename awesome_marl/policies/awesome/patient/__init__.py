"""Patient AWESOME, and the parts that it adds to those of Cooperative AWESOME."""
