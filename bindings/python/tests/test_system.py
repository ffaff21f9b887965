"""A booted system, and restarts."""

import json
import subprocess
from pathlib import Path

import pytest
from lab import LabProxy
from lab_service import Lab
from programs import PATIENCE, Programs, output_of

import bindery
from bindery.testing import System


def test_python_and_the_command_share_a_system(bindery_system: System, programs: Programs) -> None:
    connection = bindery_system.connect()
    connection.add_service("lab", Lab(), dump=lambda arguments: f"dumped {arguments}\n")
    assert json.loads(bindery_system.run("service", "call", "lab", "addNumbers", "1", "2")) == 3
    assert bindery_system.run("dumpsys", "lab", "a", "b") == "dumped ['a', 'b']\n"
    with pytest.raises(subprocess.CalledProcessError):
        bindery_system.run("service", "call", "lab", "crash")

    # Each of the system's own services describes itself.
    for name in connection.list_services():
        assert len(dir(connection.get_service(name))) > len(dir(bindery.Proxy))
    code = "import bindery; print(bindery.connect().get_service('lab').add_numbers(2, 3))"
    assert output_of(programs.start("-c", code, environment=bindery_system.environment)) == "5\n"


def test_a_system_that_cannot_boot_says_why() -> None:
    with pytest.raises(RuntimeError, match="no-such-setting"):
        System(["no-such-setting=1"])


def test_a_service_and_its_client_outlast_their_broker(tmp_path: Path) -> None:
    socket = tmp_path / "binder"
    with (
        bindery.ReconnectingService(socket, "lab", Lab()) as service,
        bindery.ReconnectingClient(socket, "lab", LabProxy) as client,
    ):
        with pytest.raises(bindery.TimedOutError):
            client.get(timeout=0)
        with bindery.Broker(socket):
            service.wait_until_published(PATIENCE)
            assert client.get(PATIENCE).add_numbers(1, 2) == 3
            orphan = bindery.connect(socket)
        with pytest.raises(bindery.DeadObjectError, match="broker"):
            orphan.join()
        orphan.close()
        with bindery.Broker(socket) as broker:
            assert broker.connection.get_service("lab", timeout=PATIENCE).add_numbers(2, 3) == 5
            broker.connection.add_service("lab", Lab())
            with pytest.raises(bindery.IllegalStateError, match="taken"):
                service.join()
