"""The controls of a running show: handing them to the engine, following their file, and MIDI learn."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from livesing.engine.events.midi import ALL_SOUND_OFF, BANK_HIGH, BANK_LOW, CONTROLLER, NOTE_ON
from livesing.engine.events.state import Action, Follow, Learning
from livesing.engine.host.engine import Engine, binding
from livesing.engine.settings import SETTINGS
from livesing.errors import LivesingError
from livesing.stage.controls.config import SECTIONS, Controls, ControlSource, load_controls, save_binding
from livesing.stage.watch import Watch


class LiveControls:
    def __init__(self, engine: Engine, path: Path, flags: Mapping[str, Any]) -> None:
        """`flags` are fields of Controls that the command line has fixed."""
        self._engine, self._flags, self.path = engine, flags, path
        self._watch = Watch([path])
        self.learning: str | None = None
        self.problem: str | None = None
        self._use(load_controls(path))

    def poll_file(self, *, at_once: bool = False) -> None:
        if self._watch.changed(at_once=at_once):
            try:
                self._use(load_controls(self.path))
                self.problem = None
            except LivesingError as error:
                self.problem = f"{error} The last good controls stay."

    def press(self, key: str) -> None:
        """A computer key. It has no way up, so it toggles what a pedal would hold."""
        for target, sources in self.config.bindings.items():
            if ControlSource("key", key=key) not in sources:
                continue
            if target in SECTIONS:
                self._engine.act(Action.GO_TO_SECTION, SECTIONS.index(target))
            else:
                state = self._engine.state
                is_on = state["cursor"]["humming"] if target == "hum" else state["choir"]["pedal_down"]
                self._engine.act(Action[target.upper()], int(not is_on))

    def learn(self, target: str | None) -> None:
        self.learning = target
        takes = Learning.CONTROLLERS if target in SETTINGS else Learning.CONTROLLERS_AND_PADS
        self._engine.state["keyboard"]["learning"] = takes if target else Learning.NOTHING

    def hear(self, message: int) -> str | None:
        """While learning, bind this message if it fits, and say so."""
        kind, channel, number, value = message & 0xF0, (message & 0x0F) + 1, message >> 8 & 0x7F, message >> 16 & 0x7F
        target = self.learning
        is_knob = kind == CONTROLLER and number < ALL_SOUND_OFF and number not in (BANK_HIGH, BANK_LOW)
        if target is None or not (is_knob or (kind == NOTE_ON and value > 0 and target not in SETTINGS)):
            return None
        source = ControlSource("cc" if is_knob else "note", number, channel)
        self.bind(target, source)
        self.learn(None)
        return f"{target} is now on {source}"

    def bind(self, target: str, source: ControlSource | None) -> None:
        """Make `source` the target's only MIDI source. Computer keys stay."""
        sources = tuple(each for each in self.config.bindings.get(target, ()) if each.kind == "key")
        sources = (source, *sources) if source else sources
        self._use(self.config.binding({target: sources}))
        try:
            save_binding(self.path, target, sources)
        except LivesingError as error:
            self.problem = f"{error} The new binding holds only for tonight."

    def _use(self, controls: Controls) -> None:
        self.config = controls = replace(controls, **self._flags)
        keyboard = self._engine.state["keyboard"]
        tables = {"cc": np.zeros_like(keyboard["controllers"]), "note": np.zeros_like(keyboard["pads"])}
        bound = [(source, target) for target, sources in controls.bindings.items() for source in sources]
        # One tied to a channel beats one that isn't.
        for source, target in sorted(bound, key=lambda pair: pair[0].channel is not None):
            if source.kind in tables:
                channels = [source.channel] if source.channel else controls.channels
                tables[source.kind][[channel - 1 for channel in channels], source.number] = _code(target)
        # Each cell stands alone, so the audio thread may read them half changed.
        keyboard["controllers"], keyboard["pads"] = tables["cc"], tables["note"]
        keyboard["channels"] = sum(1 << channel - 1 for channel in set(controls.channels))
        keyboard["lowest_key"], keyboard["highest_key"] = controls.lowest_key, controls.highest_key
        keyboard["ignores_banks"] = not controls.banks
        self._engine.state["transport"]["follow"] = Follow[controls.follow.upper()]


def _code(target: str) -> int:
    if target in SECTIONS:
        return -1 - SECTIONS.index(target)
    return binding(target if target in SETTINGS else Action[target.upper()])
