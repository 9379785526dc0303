"""The lexicon as a whole: its entries with their uses, changes to many of them, and importing words."""
