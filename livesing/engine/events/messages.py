"""MIDI's numbers. The engine holds a message in one integer, with the status in the low byte and the data above."""

from livesing.engine.native import kernel

CHANNELS = 16
KIND_BITS, CHANNEL_BITS = 0xF0, 0x0F
STATUS_BITS = KIND_BITS | CHANNEL_BITS
# A data byte holds seven bits, and a pair of them fourteen.
DATA_VALUES = 128
DATA_MAX, DATA_MIDDLE = DATA_VALUES - 1, DATA_VALUES // 2
LONGEST_MESSAGE_BYTES = 3

NOTE_OFF, NOTE_ON, KEY_PRESSURE, CONTROLLER, PROGRAM_CHANGE, PRESSURE, BEND, SYSTEM = range(0x80, 0x100, 0x10)
SONG_POSITION, TICK, START, CONTINUE, STOP, ACTIVE_SENSING, SYSTEM_RESET = 0xF2, 0xF8, 0xFA, 0xFB, 0xFC, 0xFE, 0xFF
BANK_HIGH, BANK_LOW, ALL_SOUND_OFF, RESET_CONTROLLERS, ALL_NOTES_OFF = 0, 32, 120, 121, 123


@kernel
def unpack(message: int) -> tuple[int, int, int, int]:
    """The kind, the channel from 0, and the two data bytes. Python may call it too."""
    return message & KIND_BITS, message & CHANNEL_BITS, message >> 8 & DATA_MAX, message >> 16 & DATA_MAX
