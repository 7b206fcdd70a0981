"""From MIDI and actions to a place in the lyric."""
