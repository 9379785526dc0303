"""Grammars, networks and trees as immutable values, and what can be told from a grammar alone."""
