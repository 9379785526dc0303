"""Hypotheses about what a grammar is missing (Kiyono and Tsujii)."""
