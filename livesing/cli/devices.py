"""`livesing devices`"""

import click

from livesing.base.terminal import printable


@click.command("devices")
def command() -> None:
    """List sound outputs and MIDI inputs. Any part of a name does for --output or --midi-in."""
    from livesing.devices.survey import survey
    from livesing.devices.system import quiet_libraries

    with quiet_libraries():
        systems = survey()
    for system in systems:
        lines = [f"{system.name}: {system.problem or system.about}"]
        for kind, devices in (("output", system.outputs), ("MIDI in", system.inputs)):
            lines += [f"  {kind:8} {name}" + f"  ({about})" * bool(about) for name, about in devices.items()]
        if len(lines) == 1 and not system.problem:
            lines.append("  no devices")
        click.echo(printable("\n".join(lines)))
