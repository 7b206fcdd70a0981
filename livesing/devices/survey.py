"""What sound and MIDI devices there are."""

from contextlib import closing
from dataclasses import dataclass, field

from livesing.devices.libjack import Client
from livesing.devices.libportaudio import PortAudio
from livesing.devices.librtmidi import is_over_jack, open_client, port_names
from livesing.devices.model import CLIENT_NAME
from livesing.errors import LivesingError


@dataclass
class System:
    name: str
    problem: str | None = None  # why it can't be used, with the fix
    about: str = ""
    outputs: dict[str, str] = field(default_factory=dict)  # a description for each name
    inputs: dict[str, str] = field(default_factory=dict)


def survey() -> tuple[System, System, System]:
    """JACK, PortAudio and RtMidi."""
    jack = _jack()
    return jack, _portaudio(), _rtmidi(over_jack=jack.problem is None)


def _jack() -> System:
    try:
        client = Client(f"{CLIENT_NAME}-survey")
    except LivesingError as error:
        return System("JACK", str(error))
    with closing(client):
        keyboards, others = client.midi_sources()
        timing = "real-time" if client.c.jack_is_realtime(client.handle) else "not real-time"
        return System(
            "JACK",
            about=f"{client.rate_hz} Hz, {client.block} frames, {timing}",
            outputs={name: f"{len(ports)} channels" for name, ports in client.speakers().items()},
            inputs={**dict.fromkeys(keyboards, ""), **dict.fromkeys(others, "only with --midi-in")},
        )


def _portaudio() -> System:
    try:
        library = PortAudio()
    except LivesingError as error:
        return System("PortAudio", str(error))
    version = library.module.get_portaudio_version()[1].split(",")[0].removeprefix("PortAudio ")
    library.stop()
    outputs = {
        device.name: f"{device.channel_count} channels, {device.rate_hz} Hz" + ", the default" * (place == 0)
        for place, device in enumerate(library.devices)
    }
    return System("PortAudio", about=version, outputs=outputs)


def _rtmidi(*, over_jack: bool) -> System:
    try:
        client = open_client(f"{CLIENT_NAME}-survey", over_jack=over_jack)
    except LivesingError as error:
        return System("RtMidi", str(error))
    try:
        about = "through JACK" if is_over_jack(client) else "the system's MIDI"
        return System("RtMidi", about=about, inputs=dict.fromkeys(port_names(client), ""))
    finally:
        client.delete()
