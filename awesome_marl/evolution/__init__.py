"""How populations of fixed strategies evolve in a game."""
