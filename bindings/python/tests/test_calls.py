"""Blocking calls to another process."""

import inspect
import threading
from pathlib import Path

import pytest
from lab import ILab, LabProxy
from lab_service import Lab, Listener
from programs import PATIENCE, TESTS, Programs

import bindery


def test_a_service_is_called_by_its_description(connection: bindery.Connection, name: str) -> None:
    assert {"async", "blocking"} <= set(connection.list_services())
    lab = connection.get_service(name)
    assert (lab.add_numbers(1, 2), lab.add_numbers(second=1, first=5), lab.ANSWER) == (3, 6, 42)
    assert lab.adder(10).on_number(1) == 11
    assert lab.fill(2, None) == (b"xx", None)

    node = lab.echo_node({"color": "blue", "children": [{"shape": {"label": "a"}}, ILab.Node(9)]})
    assert (node.value, node.color.name, node.shape.radius, node.next) == (3, "BLUE", 7, None)
    assert (node.children[0].shape.tag, node.children[1].value) == ("label", 9)
    assert lab.echo_node(node) == node
    assert LabProxy(lab).echo_node(node).children[1] == ILab.Node(9)


def test_a_dynamic_proxy_explains_itself(connection: bindery.Connection) -> None:
    lab = connection.get_service("blocking")
    assert {"add_numbers", "ANSWER"} <= set(dir(lab))
    assert str(inspect.signature(lab.add_numbers)) == "(first, second)"
    assert lab.add_numbers.__doc__ == "int addNumbers(in int first, in int second)"
    with pytest.raises(AttributeError, match=r"lab\.ILab has no 'addNumbers'"):
        lab.addNumbers(1, 2)
    with pytest.raises(TypeError, match=r"ILab\.add_numbers takes \(first, second\), and got 1"):
        lab.add_numbers(1)


def test_an_object_says_what_it_is(lab: LabProxy) -> None:
    binder, own = lab.as_binder(), Lab().as_binder()
    binder.ping()
    assert (binder.descriptor(), binder.interface_version()) == ("lab.ILab", 0)
    assert (binder.interface_hash(), binder.is_local) == (own.interface_hash(), False)
    assert "int addNumbers(" in binder.description()
    with pytest.raises(bindery.SecurityError, match="incorrect interface"):
        ILab.ListenerProxy(lab).on_number(1)


def test_what_is_missing_is_named(connection: bindery.Connection, tmp_path: Path) -> None:
    with pytest.raises(bindery.ServiceNotFoundError, match="'absent'"):
        connection.get_service("absent", timeout=0)
    with pytest.raises(bindery.TransportError, match="nowhere") as raised:
        bindery.connect(tmp_path / "nowhere")
    assert isinstance(raised.value.__cause__, FileNotFoundError)
    with pytest.raises(TypeError, match="the class of a proxy"):
        connection.get_service("blocking", ILab)  # type: ignore[type-abstract, type-var]
    with pytest.raises(ValueError, match="-1"):
        connection.get_service("blocking", timeout=-1)


def test_a_timeout_is_a_transport_error(lab: LabProxy) -> None:
    with pytest.raises(bindery.TimedOutError) as raised:
        lab.with_options(timeout=0.01).hang(None)
    assert isinstance(raised.value, TimeoutError)
    assert not isinstance(raised.value, bindery.ServiceError)


def test_another_thread_runs_during_a_call_and_cancels_it(lab: LabProxy) -> None:
    token, (sender, progress) = bindery.CancelToken(), bindery.stream(int)

    def cancel_once_it_runs() -> None:
        progress.recv(PATIENCE)
        token.cancel()

    threading.Thread(target=cancel_once_it_runs).start()
    with pytest.raises(bindery.CallCancelledError):
        lab.with_options(cancel=token).hang(sender)
    assert progress.recv(PATIENCE) == 2, "the handler has noticed"


def test_a_deadline_travels_along_a_chain(lab: LabProxy) -> None:
    assert lab.with_options().time_left(False) == -1
    assert 0 < lab.time_left(False) <= PATIENCE
    assert 0 < lab.time_left(True) <= PATIENCE


def test_a_callback_is_served_and_its_error_comes_back(lab: LabProxy) -> None:
    def refuse(number: int) -> int:
        raise bindery.ServiceSpecificError(number, "no \udc80")

    assert lab.call_back(Listener(lambda number: lab.add_numbers(number, 1)), 4) == 5
    with pytest.raises(bindery.ServiceSpecificError) as raised:
        lab.call_back(Listener(refuse), 8)
    assert (raised.value.code, raised.value.message) == (8, "no \\udc80")


def test_a_full_queue_and_a_death(bindery_broker: bindery.Broker, programs: Programs) -> None:
    service = programs.start(TESTS / "lab_service.py", bindery_broker.socket)
    lab = bindery_broker.connection.get_service("blocking", LabProxy, timeout=PATIENCE)
    with pytest.raises(bindery.QueueFullError):
        for _ in range(1000):
            lab.with_options(wait_when_full=False).hang_oneway(bytes(30_000))
    with pytest.raises(bindery.LimitExceededError):
        lab.echo_values(ILab.Values(data=bytes(65 << 20)))

    binder, told, unlinked = lab.as_binder(), threading.Event(), threading.Event()
    assert binder.link_to_death(unlinked.set).unlink()
    link = binder.link_to_death(told.set)
    with pytest.raises(bindery.TimedOutError):
        binder.wait_for_death(0)
    service.kill()
    binder.wait_for_death(PATIENCE)
    assert told.wait(PATIENCE)
    assert not (unlinked.is_set() or binder.is_alive or link.unlink())
    with pytest.raises(bindery.DeadObjectError):
        lab.add_numbers(1, 2)
