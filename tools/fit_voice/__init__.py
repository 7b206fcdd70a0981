"""Fits the tables in voicebanks/phones/ so that a speech recogniser understands them. Needs torch."""
