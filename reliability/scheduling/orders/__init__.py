"""Giving and ending what a planner orders beside the programme."""
