"""The process that prepares songs. It works on the newest order it has been sent, and drops any other."""

import os
import pickle
import threading
from contextlib import suppress
from queue import SimpleQueue
from typing import BinaryIO

from livesing.devices.memory import give_back_memory
from livesing.errors import LivesingError
from livesing.stage.ipc.pipes import child_pipes
from livesing.stage.prepare.cache import shelf_path, take_down, voice_for
from livesing.stage.prepare.messages import Answer, Order, Ready
from livesing.stage.watch import Watch
from livesing.voices.unit import Progress


class _OvertakenError(Exception):
    pass


def main() -> None:
    reader, writer = child_pipes()
    orders: SimpleQueue[tuple[int, Order]] = SimpleQueue()
    threading.Thread(target=_listen, args=(reader, orders), daemon=True).start()

    def give_way(done: int, total: int) -> None:
        if not orders.empty():
            raise _OvertakenError

    with suppress(BrokenPipeError):
        while True:
            number, order = orders.get()
            with suppress(_OvertakenError):
                give_way(0, 0)
                watch = Watch(order.files)
                pickle.dump(Answer(number, _result(order, give_way), watch), writer)
                writer.flush()
            if order.rehearsal:  # which comes only when all else is done
                give_back_memory()
    os._exit(0)


def _result(order: Order, progress: Progress) -> Ready | str:
    try:
        if not order.rehearsal and (ready := take_down(shelf_path(order, voice_for(order)))):
            return ready
    except LivesingError:
        pass  # building says the same, and where
    from livesing.stage.prepare.build import build, rehearse

    try:
        if order.rehearsal:
            rehearse(order, progress)
            return ""
        return build(order, progress).ready
    except _OvertakenError:
        raise
    except LivesingError as error:
        return str(error)
    except Exception as error:  # one song must not cost the others
        return (
            f"{order.entry.where if order.entry else 'The voice'}: preparing it failed ({error!r}). Please report it."
        )


def _listen(reader: BinaryIO, orders: SimpleQueue[tuple[int, Order]]) -> None:
    try:
        while True:
            orders.put(pickle.load(reader))
    finally:
        os._exit(0)  # the show has ended or been killed


if __name__ == "__main__":
    main()
