"""The Lexicon tab of the Grammar page."""
