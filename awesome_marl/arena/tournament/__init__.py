"""Round-robin tournaments: what to play, where to run it, and how it is stored."""
