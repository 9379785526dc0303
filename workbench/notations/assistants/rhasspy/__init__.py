"""Rhasspy's sentences.ini, with its slots."""
