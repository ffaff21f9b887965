"""The examples, and the manual's samples."""

import os
import re
import subprocess
from pathlib import Path

from programs import TESTS, Programs, output_of, read_line

import bindery

EXAMPLES = TESTS.parent / "examples"
MANUAL = TESTS.parents[2] / "docs/python.md"


def test_the_blocking_service_and_both_clients(programs: Programs, tmp_path: Path) -> None:
    socket = tmp_path / "counter.socket"
    assert read_line(programs.start(EXAMPLES / "counter_service.py", socket)) == "ready"
    blocking = output_of(programs.start(EXAMPLES / "counter_client.py", socket))
    assert blocking == "total: 2\nrefused: -1 is negative\n"
    totals = output_of(programs.start(EXAMPLES / "asyncio_client.py", socket))
    assert totals == "total: 3\ntotal: 4\ntotal: 5\n"


def test_the_asyncio_service(bindery_broker: bindery.Broker, programs: Programs) -> None:
    service = programs.start(EXAMPLES / "asyncio_service.py", bindery_broker.socket)
    totals = output_of(programs.start(EXAMPLES / "asyncio_client.py", bindery_broker.socket))
    assert totals == "total: 1\ntotal: 2\ntotal: 3\n"
    assert read_line(service) == f"called by uid {os.geteuid()}"


def test_the_manual(programs: Programs, tmp_path: Path) -> None:
    """Its samples are one program, apart from the last, which is a test of what they define."""
    manual = MANUAL.read_text()
    for name, text in re.findall(r"(?s)`(aidl/\S+\.aidl)`:\n\n```aidl\n(.*?)```", manual):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    command = [os.environ["BINDERY"], "aidl", "--lang", "python", "-o", ".", "aidl"]
    subprocess.run(command, cwd=tmp_path, check=True)
    *samples, test = re.findall(r"(?s)```python\n(.*?)```", manual)
    (tmp_path / "counter.py").write_text("\n".join(samples))
    (tmp_path / "test_counter.py").write_text(test)
    run = programs.start("-m", "pytest", "-q", "-Werror", folder=tmp_path)
    assert "2 passed" in output_of(run)
