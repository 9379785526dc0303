"""Marking a class's grammars against a solution."""
