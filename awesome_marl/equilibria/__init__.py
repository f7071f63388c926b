"""Nash and maximin solvers, and measures of distance from equilibrium."""
