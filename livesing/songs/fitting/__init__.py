"""Putting syllables on notes."""
