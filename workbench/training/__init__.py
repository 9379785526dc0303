"""Fitting probabilities: trellis EM and the online learners, behind one interface."""
