"""What was said to Home Assistant's Assist, from its logs and its debug pages."""
