"""Services: their callers, their bugs and their lives."""

import concurrent.futures
import logging
import os
import queue
import threading
import weakref
from typing import Any

import pytest
from lab import ILab, LabProxy
from lab_service import AsyncLab, Lab, Listener
from programs import PATIENCE

import bindery


def test_each_caller_has_its_own_rights(broker: bindery.Broker, name: str) -> None:
    with (
        broker.connect_as_app("org.welcome", 10001, ["lab.ENTER"]) as first,
        broker.connect_as_app("org.unwelcome", 10002) as second,
        concurrent.futures.ThreadPoolExecutor(4) as pool,
    ):
        welcome, unwelcome = (it.get_service(name, LabProxy) for it in (first, second))
        labs = [welcome, unwelcome] * 10
        for place in ("handler", "moved"):
            seen = pool.map(LabProxy.inspect_caller, labs, [place] * 20, ["lab.ENTER"] * 20)
            assert list(seen) == ["10001 True", "10002 False"] * 10
        assert welcome.inspect_caller("thread", "lab.ENTER") == "nobody False"

        welcome.enter()
        assert welcome.inspect_caller("own object", "") == "entered"
        with pytest.raises(bindery.SecurityError, match=r"requires: lab\.ENTER"):
            unwelcome.enter()
        with pytest.raises(bindery.SecurityError, match=r"requires: lab\.ENTER"):
            unwelcome.inspect_caller("own object", "")
        assert welcome.inspect_caller("scope", "") == "10001 True, then nobody False"
        with pytest.raises(bindery.SecurityError, match=r"requires: lab\.ENTER"):
            unwelcome.inspect_caller("scope", "")
        with pytest.raises(bindery.SecurityError, match=r"requires: lab\.ENTER"):
            welcome.inspect_caller("late scope", "")


def test_an_identity_has_a_role_and_a_group(broker: bindery.Broker) -> None:
    seen: list[bindery.Identity] = []

    def note(number: int) -> int:
        seen.append(bindery.caller().identity)
        return number

    broker.connection.add_service("noting", Listener(note))
    for connection in (bindery.connect(broker.socket), broker.connect_as_app("org.app", 10001)):
        with connection:
            connection.get_service("noting").on_number(0)
    assert [(it.role, it.gid) for it in seen] == [("owner", os.getegid()), ("app", None)]


def test_outside_a_call_the_caller_is_nobody(lab: LabProxy) -> None:
    assert lab.call_back(Listener(lambda _: bindery.caller().identity.uid), 0) == os.geteuid()
    assert not bindery.caller().check_permission("lab.ENTER")
    with pytest.raises(bindery.SecurityError):
        bindery.caller().enforce_permission("lab.ENTER")
    assert LabProxy(Lab()).inspect_caller("handler", "lab.ENTER") == "nobody False"


def test_a_bug_is_no_transport_error(lab: LabProxy) -> None:
    with pytest.raises(bindery.TransactionFailedError, match="KeyError: 'a bug'"):
        lab.crash()


def test_a_bug_is_logged_with_its_traceback(
    lab: LabProxy, caplog: pytest.LogCaptureFixture
) -> None:
    def wrong(number: int) -> Any:
        if number:
            raise bindery.DeadObjectError("of a third process")
        return "text"

    with pytest.raises(bindery.TransactionFailedError, match="DeadObjectError"):
        lab.call_back(Listener(wrong), 1)
    assert "IListener.on_number raised" in caplog.text
    assert "in wrong" in caplog.text
    with pytest.raises(bindery.TransactionFailedError, match="result: expected an int, not str"):
        lab.call_back(Listener(wrong), 0)


def test_binders_own_log_reaches_logging(monkeypatch: pytest.MonkeyPatch) -> None:
    class Refusing(Lab):
        def hang_oneway(self, ballast: bytes) -> None:
            raise bindery.IllegalStateError("not now")

    records: queue.Queue[logging.LogRecord] = queue.Queue()
    monkeypatch.setattr(logging.getLogger("bindery"), "filters", [records.put])
    LabProxy(Refusing()).hang_oneway(b"")
    assert "hangOneway" in records.get(timeout=PATIENCE).getMessage()


def test_a_service_lives_while_another_process_holds_it(connection: bindery.Connection) -> None:
    service, freed = Lab(), threading.Event()
    weakref.finalize(service, freed.set)
    connection.add_service("held", service)
    assert connection.get_service("held").as_binder() == service.as_binder()
    del service
    assert connection.get_service("held").add_numbers(1, 2) == 3
    assert not freed.is_set()
    assert connection.remove_service("held")
    assert freed.wait(PATIENCE)


def test_a_pool_thread_keeps_its_locals(broker: bindery.Broker) -> None:
    local = threading.local()

    def count(number: int) -> int:
        local.calls = getattr(local, "calls", 0) + 1
        return int(local.calls)

    with bindery.connect(broker.socket, max_threads=1) as connection:
        connection.add_service("counting", Listener(count))
        counting = broker.connection.get_service("counting")
        # There is the one for handlers, and the one that keeps replies coming.
        assert max(counting.on_number(0) for _ in range(10)) >= 5


def test_mistakes_in_a_service_are_named() -> None:
    with pytest.raises(TypeError, match=r"Wrong\.on_number is async"):

        class Wrong(ILab.IListener):
            async def on_number(self, number: int) -> int:  # type: ignore[override]
                return number

    with pytest.raises(RuntimeError, match="from its event loop"):
        AsyncLab().as_binder()
    with pytest.raises(TypeError, match="expected a service"):
        LabProxy(Lab)  # type: ignore[arg-type]


def test_a_service_can_have_an_extension(
    broker: bindery.Broker, connection: bindery.Connection
) -> None:
    connection.add_service("extended", Lab(), extension=Listener(lambda number: -number))
    extension = broker.connection.get_service("extended").as_binder().extension()
    assert extension is not None
    assert bindery.DynamicProxy(extension).on_number(1) == -1
    assert extension.extension() is None
