"""Song sheets as typed or pasted, ChordPro and LRC."""
