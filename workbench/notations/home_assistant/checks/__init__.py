"""What is wrong with files that load: a home's own, and a checkout's."""
