# My split keyboard
version: 1
channels: [1, 2]
lowest_key: C3
highest_key: 96
banks: false
follow: melody
bindings:
  back: [cc 67, key b]  # the soft pedal
  panic: note 36 channel 10
  section_2:
    - note 37 channel 10
    - cc 7
  # the wheel is broken
  modulation: []
