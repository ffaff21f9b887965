"""Runs other interpreters."""

import os
import subprocess
import sys
import textwrap
from collections.abc import Mapping
from pathlib import Path

TESTS = Path(__file__).parent
PATIENCE = 60


class Programs:
    """Those that still run are killed when it is closed."""

    def __init__(self) -> None:
        self._started: list[subprocess.Popen[str]] = []

    def start(
        self,
        *arguments: str | Path,
        folder: Path | None = None,
        environment: Mapping[str, str] = os.environ,
    ) -> subprocess.Popen[str]:
        path = os.pathsep.join([str(TESTS), os.environ.get("PYTHONPATH", "")])
        program = subprocess.Popen(
            [sys.executable, "-u", *arguments],
            cwd=folder,
            env={**environment, "PYTHONPATH": path},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )
        self._started.append(program)
        return program

    def client(self, socket: str, code: str) -> subprocess.Popen[str]:
        """Runs `code` with a `connection`, and the blocking service as `lab`."""
        prelude = """
            import asyncio, os, signal, sys, threading, time
            import bindery
            from lab import *
            from lab_service import *
            signal.signal(signal.SIGINT, signal.default_int_handler)
            connection = bindery.connect(sys.argv[1])
            lab = connection.get_service("blocking", LabProxy)
        """
        return self.start("-c", textwrap.dedent(prelude).strip() + textwrap.dedent(code), socket)

    def close(self) -> None:
        for program in self._started:
            with program:
                program.kill()


def read_line(program: subprocess.Popen[str]) -> str:
    assert program.stdout is not None
    line = program.stdout.readline()
    assert line, f"the program has ended: {program.communicate()[1]}"
    return line.rstrip("\n")


def output_of(program: subprocess.Popen[str]) -> str:
    """What is left of it, from a program that must end well and without complaints."""
    output, errors = program.communicate(timeout=PATIENCE)
    assert (program.returncode, errors) == (0, "")
    return output
