"""Drafting repairs and narrowings, and writing them as text."""
