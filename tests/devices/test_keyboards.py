from contextlib import closing

import numpy as np
import pytest

from harness.waiting import until
from livesing.devices.keyboards import Input, Stamps
from livesing.devices.librtmidi import open_client, port_names


def test_stamps_recover_arrival_times_that_polling_blurs():
    rng = np.random.default_rng(0)
    arrivals_ns = 10**12 + np.cumsum(rng.integers(10**5, 10**8, 300))
    stamps, errors_ns = Stamps(), []
    for arrival_ns, gap_ns in zip(arrivals_ns.tolist(), np.diff(arrivals_ns, prepend=0).tolist(), strict=True):
        polled_ns = arrival_ns + int(rng.integers(10**6))
        # The driver's clock runs 20 parts in a million fast.
        errors_ns.append(stamps.next(gap_ns * 1.00002e-9, polled_ns - 10**6, polled_ns) - arrival_ns)
    assert np.ptp(errors_ns[30:]) < 200_000


@pytest.mark.parametrize("own_queue", [False, True])
def test_either_queue_brings_channel_messages_and_clock_but_no_sysex(studio, own_queue):
    probe, client = studio.probe(patched=False), open_client("reader", over_jack=True)
    with closing(Input(client, own_queue=own_queue)) as port:
        client.open_port(port_names(client).index("probe:keys"))
        probe.play((0.0, message) for message in ([0x90, 60, 1], [0xF0, 1, 0xF7], [0xF8], [0x80, 60, 0]))
        assert [until(port.take)[0] for _ in range(3)] == [[0x90, 60, 1], [0xF8], [0x80, 60, 0]]
