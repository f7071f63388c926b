"""The policy protocol, AWESOME, the baselines and their names."""
