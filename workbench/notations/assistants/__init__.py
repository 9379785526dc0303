"""The notations of voice assistants that list templates under intents. They build on `speech`."""
