"""A reader for each kind of song file."""
