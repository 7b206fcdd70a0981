"""Keeping takes of a show."""
