"""Lessons: a small example run on the real engine, a step at a time."""
