import contextlib
from collections.abc import Iterator

import pytest
from lab import LabProxy
from programs import PATIENCE, TESTS, Programs

import bindery


@pytest.fixture
def programs() -> Iterator[Programs]:
    with contextlib.closing(Programs()) as programs:
        yield programs


@pytest.fixture(scope="session")
def broker(tmp_path_factory: pytest.TempPathFactory) -> Iterator[bindery.Broker]:
    """One for all tests, with `lab_service.py` in another process."""
    socket = tmp_path_factory.mktemp("lab") / "binder"
    with bindery.Broker(socket, permissions=True) as broker, contextlib.closing(Programs()) as own:
        own.start(TESTS / "lab_service.py", socket)
        broker.connection.get_service("async", timeout=PATIENCE)
        yield broker


@pytest.fixture
def connection(broker: bindery.Broker) -> Iterator[bindery.Connection]:
    with bindery.connect(broker.socket) as connection:
        yield connection


@pytest.fixture(params=["blocking", "async"])
def name(request: pytest.FixtureRequest) -> str:
    """Each of the two services in turn."""
    return str(request.param)


@pytest.fixture
def lab(connection: bindery.Connection, name: str) -> LabProxy:
    return connection.get_service(name, LabProxy).with_options(timeout=PATIENCE)
