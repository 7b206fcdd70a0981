"""MIDI channel messages to keys, settings and actions."""

from livesing.engine import settings
from livesing.engine.events import keys, transport
from livesing.engine.events.actions import act, centre_wheels
from livesing.engine.events.ring import NEVER, push
from livesing.engine.events.state import CHANNELS, SETTING_BINDING, Action, EventKind, Learning, ReportKind, report
from livesing.engine.native import Record, kernel
from livesing.engine.packed import KEYS
from livesing.engine.singing import choir as choirs
from livesing.engine.singing.ramps import lerp, move
from livesing.engine.singing.singer import frames_of_ms

NOTE_OFF, NOTE_ON, KEY_PRESSURE, CONTROLLER, PROGRAM, PRESSURE, BEND, SYSTEM = range(0x80, 0x100, 0x10)
BANK_HIGH, BANK_LOW, ALL_SOUND_OFF, RESET_CONTROLLERS, ALL_NOTES_OFF = 0, 32, 120, 121, 123
ACTIVE_SENSING, SYSTEM_RESET = 0xFE, 0xFF
# MIDI asks for 0.3 s; the rest is for a busy computer.
SENSING_TIMEOUT_S = 0.6


@kernel
def receive(state: Record, message: int, direct: bool) -> None:
    kind, channel, first, second = message & 0xF0, message & 0x0F, message >> 8 & 0x7F, message >> 16 & 0x7F
    keyboard = state.keyboard
    if message & 0xFF == ACTIVE_SENSING or (keyboard.lost_frame != NEVER and not direct):
        keyboard.lost_frame = state.choir.frame + int(SENSING_TIMEOUT_S * state.choir.rate_hz)
    if message & 0xFF == SYSTEM_RESET:
        act(state, Action.PANIC.value, 0)
    elif kind == SYSTEM:
        transport.receive(state, message)
    if not NOTE_OFF <= kind < SYSTEM:
        return
    report(state, ReportKind.MIDI.value, int(direct), message)
    learning = Learning.NOTHING.value if direct else keyboard.learning
    if direct and kind not in (NOTE_ON, NOTE_OFF):
        # Controllers are bound only on the channels that are listened to.
        while not keyboard.channels >> channel & 1 and keyboard.channels != 0:
            channel = (channel + 1) % CHANNELS
    if kind == NOTE_OFF or (kind == NOTE_ON and second == 0):
        # Never filtered: the filter may have changed while the key was down.
        keys.key_up(state, channel * KEYS + first)
        _switch(state, keyboard.pads[channel, first] + 0, False)
    elif learning >= (Learning.CONTROLLERS.value if kind == CONTROLLER else Learning.CONTROLLERS_AND_PADS.value):
        return
    elif kind == NOTE_ON and keyboard.pads[channel, first] != 0 and not direct:
        _switch(state, keyboard.pads[channel, first] + 0, True)
    elif kind == CONTROLLER:
        _controller(state, channel, first, second)
    elif not (direct or keyboard.channels >> channel & 1):
        return
    elif kind == NOTE_ON:
        if direct or keyboard.lowest_key <= first <= keyboard.highest_key:
            report(state, ReportKind.KEY.value, state.cursor.song, message)
            keys.key_down(state, channel * KEYS + first, second)
    elif kind == PROGRAM:
        act(state, Action.GO_TO_SONG.value, first + (0 if keyboard.ignores_banks else keyboard.bank * KEYS))
    elif kind == BEND:
        _turn(state, settings.BEND, (second * 128 + first) / 16384.0)
    else:
        _turn(state, settings.PRESSURE, (first if kind == PRESSURE else second) / 127.0)


@kernel
def _controller(state: Record, channel: int, number: int, value: int) -> None:
    keyboard = state.keyboard
    binding = keyboard.controllers[channel, number] + 0
    if binding >= SETTING_BINDING:
        # 64 is the exact middle, so that a centred knob is neutral.
        _turn(state, binding - SETTING_BINDING, value / 128.0 if value <= 64 else (value - 1) / 126.0)
    elif binding != 0:
        down = value >= 64
        if down != keyboard.switched_on[channel, number] or value in (0, 127):
            keyboard.switched_on[channel, number] = down
            _switch(state, binding, down)
    elif not keyboard.channels >> channel & 1:
        return
    elif number in (BANK_HIGH, BANK_LOW):
        # Keyboards count banks with either byte, and zero the other.
        if value > 0 or number == BANK_HIGH or not keyboard.switched_on[channel, BANK_HIGH]:
            keyboard.bank = value
        keyboard.switched_on[channel, BANK_HIGH] = number == BANK_HIGH and value > 0
    elif number == ALL_SOUND_OFF:
        act(state, Action.PANIC.value, 0)
    elif number == RESET_CONTROLLERS:
        centre_wheels(state.choir)
        act(state, Action.SUSTAIN.value, 0)
    elif number >= ALL_NOTES_OFF:
        keys.key_up(state, choirs.ANY_KEY)


@kernel
def _switch(state: Record, binding: int, down: bool) -> None:
    """Sustain and hum last while their switch is down; other actions happen as it goes down."""
    if binding in (Action.SUSTAIN.value, Action.HUM.value) or (down and 0 < binding < SETTING_BINDING):
        act(state, binding, int(down))
    elif down and binding < 0:
        act(state, Action.GO_TO_SECTION.value, -1 - binding)


@kernel
def _turn(state: Record, index: int, share: float) -> None:
    choir = state.choir
    control = choir.controls[index]
    value = lerp(control.low, control.high, share)
    ahead_frames = int(frames_of_ms(choir, settings.LOOKAHEAD_MS))
    if ahead_frames == 0 or not push(state.delayed, choir.frame + ahead_frames, EventKind.SET.value, index, 0, value):
        move(control, value, float(choir.frame), choir.rate_hz)
