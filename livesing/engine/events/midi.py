"""MIDI channel messages to keys, settings and actions."""

from livesing.engine import settings
from livesing.engine.events import keys, transport
from livesing.engine.events.actions import act, centre_wheels
from livesing.engine.events.codes import SETTING_BINDING, Action, EventKind, Learning, ReportKind
from livesing.engine.events.messages import (
    ACTIVE_SENSING,
    ALL_NOTES_OFF,
    ALL_SOUND_OFF,
    BANK_HIGH,
    BANK_LOW,
    BEND,
    CHANNELS,
    CONTROLLER,
    DATA_MAX,
    DATA_MIDDLE,
    DATA_VALUES,
    NOTE_OFF,
    NOTE_ON,
    PRESSURE,
    PROGRAM_CHANGE,
    RESET_CONTROLLERS,
    STATUS_BITS,
    SYSTEM,
    SYSTEM_RESET,
    unpack,
)
from livesing.engine.events.ring import NEVER, push
from livesing.engine.events.state import State, report
from livesing.engine.native import kernel, widen
from livesing.engine.packed import KEYS
from livesing.engine.singing import choir as choirs
from livesing.engine.singing.maths import lerp
from livesing.engine.singing.ramps import move
from livesing.engine.singing.singer import frames_of_ms

# MIDI asks for 0.3 s; the rest is for a busy computer.
SENSING_TIMEOUT_S = 0.6


@kernel
def receive(state: State, message: int, direct: bool) -> None:
    kind, channel, first, second = unpack(message)
    keyboard = state.keyboard
    if message & STATUS_BITS == ACTIVE_SENSING or (keyboard.lost_frame != NEVER and not direct):
        keyboard.lost_frame = state.choir.frame + int(SENSING_TIMEOUT_S * state.choir.rate_hz)
    if message & STATUS_BITS == SYSTEM_RESET:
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
        _switch(state, widen(keyboard.pads[channel, first]), False)
    elif learning >= (Learning.CONTROLLERS.value if kind == CONTROLLER else Learning.CONTROLLERS_AND_PADS.value):
        return
    elif kind == NOTE_ON and keyboard.pads[channel, first] != 0 and not direct:
        _switch(state, widen(keyboard.pads[channel, first]), True)
    elif kind == CONTROLLER:
        _controller(state, channel, first, second)
    elif not (direct or keyboard.channels >> channel & 1):
        return
    elif kind == NOTE_ON:
        if direct or keyboard.lowest_key <= first <= keyboard.highest_key:
            report(state, ReportKind.KEY.value, state.cursor.song, message)
            keys.key_down(state, channel * KEYS + first, second)
    elif kind == PROGRAM_CHANGE:
        act(state, Action.GO_TO_SONG.value, first + (0 if keyboard.ignores_banks else keyboard.bank * DATA_VALUES))
    elif kind == BEND:
        _turn(state, settings.BEND, (second * DATA_VALUES + first) / DATA_VALUES**2)
    else:
        _turn(state, settings.PRESSURE, (first if kind == PRESSURE else second) / DATA_MAX)


@kernel
def _controller(state: State, channel: int, number: int, value: int) -> None:
    keyboard = state.keyboard
    binding = widen(keyboard.controllers[channel, number])
    if binding >= SETTING_BINDING:
        # Each half has its own scale, so that a centred knob is exactly neutral.
        share = value / DATA_VALUES if value <= DATA_MIDDLE else (value - 1) / (DATA_MAX - 1)
        _turn(state, binding - SETTING_BINDING, share)
    elif binding != 0:
        down = value >= DATA_MIDDLE
        if down != keyboard.switched_on[channel, number] or value in (0, DATA_MAX):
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
def _switch(state: State, binding: int, down: bool) -> None:
    """Sustain and hum last while their switch is down; other actions happen as it goes down."""
    if binding in (Action.SUSTAIN.value, Action.HUM.value) or (down and 0 < binding < SETTING_BINDING):
        act(state, binding, int(down))
    elif down and binding < 0:
        act(state, Action.GO_TO_SECTION.value, -1 - binding)


@kernel
def _turn(state: State, index: int, share: float) -> None:
    choir = state.choir
    ramp = choir.ramps[index]
    value = lerp(ramp.low, ramp.high, share)
    ahead_frames = int(frames_of_ms(choir, settings.LOOKAHEAD_MS))
    if ahead_frames == 0 or not push(state.delayed, choir.frame + ahead_frames, EventKind.SET.value, index, 0, value):
        move(ramp, value, float(choir.frame), choir.rate_hz)
