"""One match: playing it, recording it, and its result."""
