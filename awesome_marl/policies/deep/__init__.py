"""Neural learners with the rules of Stable-Baselines3, which need no PyTorch."""
