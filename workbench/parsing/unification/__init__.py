"""The parser for feature grammars."""
