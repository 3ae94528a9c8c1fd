"""Triples for dense targets of hundreds of modes, by a first-order method."""
