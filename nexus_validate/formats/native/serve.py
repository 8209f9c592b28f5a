"""Answer one request from standard input with one of the scripts beside this one."""

from __future__ import annotations

import contextlib
import importlib
import marshal
import os
import sys
from pathlib import Path
from typing import Any


def main() -> None:
    """Write `(refusal, answer)` to standard output. Any other failure is an exit status."""
    memory, request = marshal.loads(sys.stdin.buffer.read())
    if sys.platform != "win32":
        import resource

        with contextlib.suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_DATA, (memory, memory))
    # What a library prints must not mix with the answer.
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    # The folder is imported as a package of its own, without the heavy one around it.
    sys.path.append(str(Path(__file__).parents[1]))
    script = importlib.import_module(f"native.{sys.argv[1]}")
    sys.path.pop()
    reply: tuple[str | None, Any]
    try:
        reply = (None, script.answer(**request))
    except script.RefusalError as refusal:
        reply = (str(refusal), None)
    with answers:
        answers.write(marshal.dumps(reply))


if __name__ == "__main__":
    main()
