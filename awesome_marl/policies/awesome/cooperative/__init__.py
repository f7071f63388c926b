"""Cooperative AWESOME, which plans ahead and makes deals."""
