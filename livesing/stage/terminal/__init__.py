"""The show in a terminal."""
