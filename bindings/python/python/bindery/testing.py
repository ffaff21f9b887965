"""A private system for a test. With pytest, use the fixture `bindery_system`."""

from __future__ import annotations

import os
import select
import shutil
import subprocess
import tempfile
from collections.abc import Iterable
from pathlib import Path

from bindery._closing import Closing
from bindery._connection import Connection, StrPath, connect

__all__ = ["System"]

_PATIENCE = 60


class System(Closing):
    """A real system with its own daemon and home, which needs no root and no display.

    The daemon is the `bindery` command that the variable BINDERY names, or else the one on the
    PATH. `settings` are as for `bindery boot --set`. The daemon ends with this process at the
    latest, and closing also removes its files.
    """

    def __init__(self, settings: Iterable[str] = ()) -> None:
        command = shutil.which(os.environ.get("BINDERY") or "bindery")
        if command is None:
            raise FileNotFoundError("no bindery command: install it, or set BINDERY to its path")
        self._command = os.path.abspath(command)
        self._folder = tempfile.TemporaryDirectory(prefix="bindery-test-")
        self._errors = Path(self._folder.name, "daemon.stderr")
        self._connections: list[Connection] = []
        self.home = Path(self._folder.name, "home")
        self.socket = self.home / "binder"
        self.environment = {**os.environ, "BINDERY_HOME": str(self.home)}
        """For a program of the test's: in it, `bindery.connect()` joins this system."""
        # A service manager that runs the tests must not hear from their daemons.
        self.environment.pop("NOTIFY_SOCKET", None)
        self._boot(settings)

    def _boot(self, settings: Iterable[str]) -> None:
        # A debug build on a busy machine would miss these.
        deadlines = ["deadline.first-frame=60s", "deadline.input=60s"]
        options = [f"--set={setting}" for setting in [*deadlines, *settings]]
        with self._errors.open("wb") as errors:
            self._daemon = subprocess.Popen(
                [self._command, "boot", "--until-stdin-closes", *options],
                env=self.environment,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=errors,
            )
        ready = self._daemon.stdout
        assert ready is not None
        poller = select.poll()
        poller.register(ready, select.POLLIN)
        if not (poller.poll(_PATIENCE * 1000) and ready.readline()):
            self._end_daemon()
            complaint = self._errors.read_text(errors="replace")
            self._folder.cleanup()
            raise RuntimeError(f"the system did not boot:\n{complaint}")

    def connect(self) -> Connection:
        """A new connection with the owner's rights, which is closed with the system."""
        self._connections.append(connect(self.socket))
        return self._connections[-1]

    def run(self, *arguments: StrPath) -> str:
        """Runs `bindery ARGUMENTS` on this system and returns its output, or raises its error."""
        done = subprocess.run(
            [self._command, *arguments],
            env=self.environment,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=2 * _PATIENCE,
        )
        if done.returncode != 0:
            error = subprocess.CalledProcessError(
                done.returncode, done.args, done.stdout, done.stderr
            )
            error.add_note(done.stderr)
            raise error
        return done.stdout

    def _end_daemon(self) -> None:
        try:
            if self._daemon.returncode is None:
                # This closes its standard input.
                self._daemon.communicate(timeout=_PATIENCE)
        except subprocess.TimeoutExpired:
            self._daemon.kill()
            self._daemon.communicate()

    def close(self) -> None:
        for connection in self._connections:
            connection.close()
        self._end_daemon()
        self._folder.cleanup()
