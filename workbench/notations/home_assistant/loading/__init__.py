"""Which files make a language, and what they define together."""
