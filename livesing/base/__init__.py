"""What every layer but the engine uses: files, text, YAML, the terminal and espeak-ng."""
