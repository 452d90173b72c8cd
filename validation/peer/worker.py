"""The process that holds a solver's function: python worker.py MODULE|FILE.py FUNCTION.

It takes pickled arguments on its standard input, and sends an outcome for each on its standard
output. What the function prints goes to standard error. It ends when its input does.
"""

import os
import pickle
import runpy
import sys
import threading
import time
import traceback
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from queue import SimpleQueue
from typing import IO, Any, NamedTuple

_LENGTH_BYTES = 8
_MOST_SAID = 200  # characters of an exception


class Outcome(NamedTuple):
    """What a call gave, and how long it took. `trouble` is empty if the function returned."""

    value: Any = None
    seconds: float = 0.0
    trouble: str = ""
    declined: bool = False


def attempt(function: Callable[[Any], Any], argument: Any) -> Outcome:
    """Call it, and put whatever it raises into words."""
    began = time.perf_counter()
    try:
        return Outcome(function(argument), time.perf_counter() - began)
    except NotImplementedError as error:
        reason = _brief(error)
        return Outcome(trouble=f"it declined: {reason}" if reason else "it declined", declined=True)
    except BaseException as error:  # even an exit
        return Outcome(trouble=f"it raised {_described(error)}")


def _brief(error: BaseException) -> str:
    return " ".join(str(error).split())[:_MOST_SAID].removesuffix(".")


def _described(error: BaseException) -> str:
    """Its kind, its message and the line that raised it."""
    frames = traceback.extract_tb(error.__traceback__)
    in_solver = [
        x for x in frames if x.filename != __file__ and not x.filename.startswith("<frozen")
    ]
    place = (
        f" ({Path(in_solver[-1].filename).name}, line {in_solver[-1].lineno})" if in_solver else ""
    )
    kind = type(error).__name__
    message = _brief(error)
    return f"{kind}: {message}{place}" if message else kind + place


def send(stream: IO[bytes], value: Any) -> None:
    message = pickle.dumps(value)
    stream.write(len(message).to_bytes(_LENGTH_BYTES) + message)
    stream.flush()


def receive(stream: IO[bytes]) -> bytes | None:
    """The next pickle, or None once the other side has gone."""
    length = int.from_bytes(stream.read(_LENGTH_BYTES))
    message = stream.read(length)
    return message if length and len(message) == length else None


def _loaded(source: str, name: str) -> Callable[[Any], Any]:
    if not source.lower().endswith(".py"):
        return getattr(import_module(source), name)
    sys.path.insert(0, str(Path(source).parent))  # as for a script, so that it finds its modules
    sys.argv = [source]
    names = runpy.run_path(source, run_name="momcheck_solver")
    if not callable(names.get(name)):
        functions = [x for x in names if getattr(names[x], "__module__", "") == "momcheck_solver"]
        raise LookupError(f"there is no function {name}, but {', '.join(functions) or 'no other'}")
    return names[name]


def _serve(source: str, name: str) -> None:
    questions, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.path.append(str(Path(__file__).parents[2]))  # for the classes in the pickles
    loading = attempt(lambda _: _loaded(source, name), None)
    send(answers, tuple(loading._replace(value=None)))
    waiting: SimpleQueue[bytes] = SimpleQueue()

    def listen() -> None:
        """In a thread, so that even a function that hangs ends with momcheck."""
        while (message := receive(questions)) is not None:
            waiting.put(message)
        os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    while True:
        outcome = attempt(loading.value, pickle.loads(waiting.get()))
        try:
            send(answers, tuple(outcome))
        except (pickle.PicklingError, TypeError, AttributeError) as error:
            send(answers, tuple(Outcome(trouble=f"its answer is not plain numbers: {error}")))


if __name__ == "__main__":
    _serve(*sys.argv[1:])
