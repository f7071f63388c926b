"""Learners that try to teach their partner to play a target, by reward and threat."""
