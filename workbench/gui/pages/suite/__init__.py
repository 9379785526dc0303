"""The Suite page."""
