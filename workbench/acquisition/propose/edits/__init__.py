"""Edits to patterns: aligning a failed sentence with the rules that nearly fit it, and widening those."""
