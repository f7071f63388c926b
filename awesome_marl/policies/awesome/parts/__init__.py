"""The parts from which Safe, Curious and Cooperative AWESOME are built."""
