"""Making a song ready to play, in a process of its own."""
