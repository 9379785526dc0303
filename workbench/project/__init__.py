"""What is open: grammar, corpus, decisions, history and saving."""
