"""Opening RtMidi, whose systems fail in different ways."""

import os
import re
import sys
from typing import Any

from livesing.errors import LivesingError

QUEUE_MESSAGES = 8192


def open_client(name: str, *, over_jack: bool) -> Any:
    """An input with no port yet, on the system's own MIDI or else, if allowed, on JACK's.

    LIVESING_MIDI=jack leaves the system's own alone.
    """
    try:
        import rtmidi
    except (ImportError, OSError) as error:
        advice = "Install python-rtmidi, and on Linux the ALSA library (sudo apt install libasound2)"
        raise LivesingError(f"the MIDI library could not load ({error}). {advice}.") from error
    compiled = rtmidi.get_compiled_api()
    apis = [api for api in compiled if api not in (rtmidi.API_UNIX_JACK, rtmidi.API_RTMIDI_DUMMY)]
    # With no server, RtMidi's JACK client opens without complaint and crashes later.
    apis += [rtmidi.API_UNIX_JACK] * (over_jack and rtmidi.API_UNIX_JACK in compiled)
    if os.environ.get("LIVESING_MIDI") == "jack":
        apis = [api for api in apis if api == rtmidi.API_UNIX_JACK]
    for api in apis:
        try:
            client = rtmidi.MidiIn(api, name, QUEUE_MESSAGES)
        except (rtmidi.RtMidiError, SystemError):
            continue
        client.ignore_types(sysex=True, timing=False, active_sense=False)
        return client
    advice = "Load ALSA's sequencer (sudo modprobe snd-seq) or start a JACK server"
    raise LivesingError(f"no MIDI system is running. {advice}; with --web you can play on the screen.")


def is_over_jack(client: Any) -> bool:
    import rtmidi

    return client.get_current_api() == rtmidi.API_UNIX_JACK


def port_names(client: Any) -> list[str]:
    """In RtMidi's order, each name once."""
    names: list[str] = []
    for name in client.get_ports():
        # Windows adds the port's place in the list, which moves when another is pulled out.
        name = re.sub(r" \d+$", "", name or "") if sys.platform == "win32" else name or ""
        names.append(name if name not in names else f"{name} #{len(names) + 1}")
    return names
