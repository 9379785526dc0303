"""Matching a sentence as hassil does, and picking the winner."""
