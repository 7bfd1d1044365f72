"""The `kalmont serve` of this process, and JSON-RPC with it."""

import atexit
import contextlib
import itertools
import json
import os
import queue
import shutil
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from io import FileIO
from typing import Any, cast

from ._errors import ComputationError, InputError
from ._version import PROTOCOL, VERSION

OnProgress = Callable[[str, float, float], object]

INSTALL = (
    f"Install Node.js 20 or later and the Kalmont {VERSION} that this package came with: run `npm install && npm link` "
    f"in its folder, or `npm install --global kalmont-{VERSION}.tgz`. Or set KALMONT to its dist/node/cli.js."
)
NO_SUCH_METHOD = -32601
INPUT_CODES = (2, -32600, -32602)


def find_command() -> list[str]:
    script = os.environ.get("KALMONT")
    if script and not os.path.isfile(script):
        raise ComputationError(f'KALMONT names "{script}", which is no file. {INSTALL}')
    name = "node" if script else "kalmont"
    program = shutil.which(name)
    if program is None:
        raise ComputationError(f"There is no command `{name}` on the PATH. {INSTALL}")
    return [program, script] if script else [program]


class ProgressLine:
    """One line that rewrites itself in a terminal or a notebook, and elsewhere a line every few seconds."""

    def __init__(self) -> None:
        self.live = sys.stderr is not None and (sys.stderr.isatty() or "ipykernel" in sys.modules)
        self.due = time.monotonic() + (0.5 if self.live else 2)
        self.width = 0

    def __call__(self, stage: str, done: float, total: float) -> None:
        if time.monotonic() < self.due or not total:
            return
        self.due = time.monotonic() + (0.1 if self.live else 5)
        text = f"{stage}: {int(100 * done / total)}%".ljust(self.width)
        self.width = len(text) if self.live else 0
        print(text, end="\r" if self.live else "\n", file=sys.stderr, flush=True)

    def clear(self) -> None:
        if self.width:
            print(" " * self.width, end="\r", file=sys.stderr, flush=True)


class Server:
    def __init__(self) -> None:
        command = find_command()
        # In a session of its own it does not see Ctrl-C, which is for Python to pass on.
        self.process = subprocess.Popen(
            [*command, "serve"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            bufsize=0,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self.input = cast(FileIO, self.process.stdin)
        self.output = cast(FileIO, self.process.stdout)
        self.ids = itertools.count(1)
        self.lines: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        threading.Thread(target=self.read, daemon=True).start()
        protocol = self.protocol()
        if protocol != PROTOCOL:
            self.stop()
            found = "does not serve" if protocol is None else f"speaks protocol {protocol}"
            raise ComputationError(f'"{command[-1]}" {found}, and this package needs protocol {PROTOCOL}. {INSTALL}')

    def read(self) -> None:
        """Runs in a thread, which Ctrl-C never interrupts in the middle of a line."""
        parts: list[bytes] = []
        with self.output:
            while chunk := self.output.read(1 << 18):
                *ends, rest = chunk.split(b"\n")
                for end in ends:
                    self.lines.put(b"".join([*parts, end]))
                    parts = []
                parts.append(rest)
        self.lines.put(None)

    def send(self, **message: object) -> None:
        try:
            line = json.dumps({"jsonrpc": "2.0", **message}, allow_nan=False) + "\n"
        except (TypeError, ValueError) as error:
            raise InputError(f"An argument is no finite number, text, list or dict: {error}.") from None
        rest = memoryview(line.encode())
        try:
            while rest:
                rest = rest[self.input.write(rest) :]
        except BaseException:
            self.stop()  # Half a message would spoil the next.
            raise

    def receive(self) -> Any:
        while True:
            # On Windows, Ctrl-C is seen only between waits.
            with contextlib.suppress(queue.Empty):
                line = self.lines.get(timeout=0.2)
                if line is not None:
                    return json.loads(line)
                self.stop()
                raise BrokenPipeError

    def ask(self, method: str, params: object, on_progress: OnProgress | None = None) -> Any:
        """The answer to a request. Messages about earlier ones, which were cancelled, are passed over."""
        number = next(self.ids)
        try:
            self.send(id=number, method=method, params=params)
            while (message := self.receive()).get("id", 0) not in (number, None):
                notice = message.get("params", {})
                if on_progress and notice.get("id") == number:
                    on_progress(notice["stage"], notice["done"], notice["total"])
        except BaseException:
            if not self.input.closed:
                self.send(method="rpc.cancel", params={"id": number})
            raise
        return message

    def protocol(self) -> object:
        """The version that it speaks, or None if it does not answer."""
        try:
            return None if self.input.closed else self.ask("rpc.version", {})["result"]["protocol"]
        except (OSError, ValueError, KeyError):
            return None

    def stop(self) -> None:
        self.input.close()
        self.process.terminate()
        try:
            self.process.wait(3)
        except subprocess.TimeoutExpired:
            self.process.kill()
            self.process.wait()


server: Server | None = None
lock = threading.Lock()


def request(method: str, params: object, on_progress: OnProgress | None = None) -> Any:
    """Calls a method, on a server that is started if there is none or it has died."""
    global server
    with lock:
        if server is None or server.protocol() is None:
            server = Server()
        line = ProgressLine()
        try:
            message = server.ask(method, params, on_progress or line)
        except ConnectionError:
            raise ComputationError("The server stopped during the call. Call again, which starts a new one.") from None
        finally:
            line.clear()
    if "error" not in message:
        return message["result"]
    code = message["error"]["code"]
    if code == NO_SUCH_METHOD:
        raise ComputationError(f"The command is older than this package, and has no {method}. {INSTALL}")
    raise (InputError if code in INPUT_CODES else ComputationError)(message["error"]["message"])


@atexit.register
def stop() -> None:
    if server is not None:
        server.stop()


def forget() -> None:
    """A forked process starts a server of its own, and must not hold its parent's open."""
    global server, lock
    if server is not None:
        server.input.close()
        server.output.close()
    server = None
    lock = threading.Lock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=forget)
