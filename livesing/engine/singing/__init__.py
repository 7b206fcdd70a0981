"""From a key and its syllable to samples."""
