"""Alexa's interaction models."""
