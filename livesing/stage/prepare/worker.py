"""The process that prepares songs. It works on the newest request it has been sent, and drops any other."""

import os
import pickle
import threading
from contextlib import suppress
from queue import SimpleQueue
from typing import BinaryIO

from livesing.devices.memory import trim_heap
from livesing.errors import LivesingError
from livesing.stage.ipc.pipes import child_pipes
from livesing.stage.prepare.cache import cache_path, read_cached, voice_for
from livesing.stage.prepare.messages import ReadySong, Request, Response
from livesing.stage.watch import Watch
from livesing.voices.unit import Progress


class _CancelledError(Exception):
    pass


def main() -> None:
    reader, writer = child_pipes()
    requests: SimpleQueue[tuple[int, Request]] = SimpleQueue()
    threading.Thread(target=_listen, args=(reader, requests), daemon=True).start()

    def give_way(done: int, total: int) -> None:
        if not requests.empty():
            raise _CancelledError

    with suppress(BrokenPipeError):
        while True:
            number, request = requests.get()
            with suppress(_CancelledError):
                give_way(0, 0)
                watch = Watch(request.files)
                pickle.dump(Response(number, _result(request, give_way), watch), writer)
                writer.flush()
            if request.warm_up:  # which comes only when all else is done
                trim_heap()
    os._exit(0)


def _result(request: Request, progress: Progress) -> ReadySong | str:
    try:
        if not request.warm_up and (ready := read_cached(cache_path(request, voice_for(request)))):
            return ready
    except LivesingError:
        pass  # building says the same, and where
    from livesing.stage.prepare.build import build, warm_up

    try:
        if request.warm_up:
            warm_up(request, progress)
            return ""
        return build(request, progress).ready
    except _CancelledError:
        raise
    except LivesingError as error:
        return str(error)
    except Exception as error:  # one song must not cost the others
        where = request.entry.where if request.entry else "The voice"
        return f"{where}: preparing it failed ({error!r}). Please report it."


def _listen(reader: BinaryIO, requests: SimpleQueue[tuple[int, Request]]) -> None:
    try:
        while True:
            requests.put(pickle.load(reader))
    finally:
        os._exit(0)  # the show has ended or been killed


if __name__ == "__main__":
    main()
