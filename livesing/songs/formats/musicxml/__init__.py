"""MusicXML scores, plain or compressed."""
