version: 1
presets:
  Whisper: {breath: 0.8, mode: mono}
  pop: {vibrato_cents: 10}
