"""Playing learners without an env: one table and one round, and three ways to drive them."""
