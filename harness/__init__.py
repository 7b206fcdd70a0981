"""What the tests, benchmarks and tools share. None of it is installed with livesing."""

import os


def leave_machine_alone() -> None:
    """Keep this process and its children away from the cores' sleep states and from the user's desktop."""
    os.environ["LIVESING_SYSTEM_ROOT"] = os.devnull  # nothing can exist under it
    os.environ.pop("DBUS_SESSION_BUS_ADDRESS", None)
