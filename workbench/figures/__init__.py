"""Trees, graphs and networks, laid out and drawn on matplotlib axes."""
