"""The fixtures that pytest finds through this package's entry point."""

import contextlib
import subprocess
import tempfile
from collections.abc import Generator, Iterator
from pathlib import Path

import pytest

from bindery import Broker
from bindery.testing import System

_LOG_LINES = 300


@pytest.fixture
def bindery_broker() -> Iterator[Broker]:
    """A lone broker with permissions, in the test's process. It needs no `bindery` command."""
    with (
        tempfile.TemporaryDirectory(prefix="bindery-test-") as folder,
        Broker(Path(folder, "binder"), permissions=True) as broker,
    ):
        yield broker


@pytest.fixture
def bindery_system() -> Iterator[System]:
    """A private, booted system. A test that fails shows the end of its log."""
    with System() as system:
        yield system


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(
    item: pytest.Item,
) -> Generator[None, pytest.TestReport, pytest.TestReport]:
    report = yield
    system = getattr(item, "funcargs", {}).get("bindery_system")
    if report.when == "call" and report.failed and isinstance(system, System):
        with contextlib.suppress(subprocess.SubprocessError):
            lines = system.run("logcat", "-d", "-b", "all").splitlines()
            report.sections.append(("bindery logcat", "\n".join(lines[-_LOG_LINES:])))
    return report
