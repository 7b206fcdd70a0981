"""MIDI files, and the karaoke formats built on them."""
