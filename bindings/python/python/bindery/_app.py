"""What a wrapped program can do as its app."""

from __future__ import annotations

import asyncio
import concurrent.futures
import inspect
import os
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, Generic, Self, TypeVar, overload

from bindery import _native
from bindery._android import Bundle, ComponentName, Intent, IntentFilter, Uri
from bindery._binder import Binder, HasBinder, binder_of
from bindery._closing import Closing
from bindery._connection import Connection, check_proxy_class
from bindery._dynamic import DynamicProxy
from bindery._errors import DeadObjectError, ServiceNotFoundError, TimedOutError
from bindery._proxy import Proxy

P = TypeVar("P", bound=Proxy)

BIND_AUTO_CREATE = 1

_APPS: dict[int, App] = {}
_CONNECTING = threading.Lock()


def app() -> App:
    """This process's connection, in a program that `bindery wrap` has made an app of.

    It is made at the first call. Anywhere else this raises `IllegalStateError`.
    """
    with _CONNECTING:
        # A forked child cannot use its parent's.
        found = _APPS.get(os.getpid())
        if found is None or found._is_closed:
            found = _APPS[os.getpid()] = App()
        return found


class App(Connection):
    """A connection with the app's identity and permissions. `app()` gives one that is shared.

    Its methods block. Callbacks run on Binder's threads, one at a time for each binding or
    receiver. An `async def` runs on the event loop that gave it instead.
    """

    def __init__(self, *, max_threads: int = 16) -> None:
        self._app = _native.App(max_threads)
        super().__init__(self._app.connection())
        self._host = DynamicProxy(Binder._of(self._app.host()))

    def get_intent(self) -> Intent:
        """The intent that the program runs for."""
        intent: Intent = self._host.get_intent()
        return intent

    def publish(self, service: HasBinder) -> None:
        """Gives `service` to the clients of a program that was wrapped with `--binder`."""
        self._host.publish(binder_of(service))

    @overload
    def bind_service(
        self,
        intent: Intent,
        *,
        on_connected: Callable[[DynamicProxy], object] | None = None,
        on_disconnected: Callable[[], object] | None = None,
        flags: int = BIND_AUTO_CREATE,
    ) -> Binding[DynamicProxy]: ...
    @overload
    def bind_service(
        self,
        intent: Intent,
        proxy: type[P],
        *,
        on_connected: Callable[[P], object] | None = None,
        on_disconnected: Callable[[], object] | None = None,
        flags: int = BIND_AUTO_CREATE,
    ) -> Binding[P]: ...
    def bind_service(
        self,
        intent: Intent,
        proxy: type[Proxy] = DynamicProxy,
        *,
        on_connected: Callable[[Any], object] | None = None,
        on_disconnected: Callable[[], object] | None = None,
        flags: int = BIND_AUTO_CREATE,
    ) -> Binding[Any]:
        """Binds to a service until the result is closed. It connects again after each restart."""
        check_proxy_class(proxy)
        binding = Binding(proxy, _blocking(on_connected), _blocking(on_disconnected))
        binding._keep(self._app.bind_service(intent, flags, binding._hear))
        return binding

    def start_activity(self, intent: Intent) -> None:
        """Starts it in the program's task if that is an activity, and else in a new one."""
        self._host.start_activity(intent)

    def start_service(self, intent: Intent) -> ComponentName:
        """Starts a service, and returns its name."""
        name: ComponentName = self._host.start_service(intent)
        return name

    def stop_service(self, intent: Intent) -> bool:
        """Undoes all starts of a service, and returns whether it was running."""
        return bool(self._host.stop_service(intent))

    def send_broadcast(self, intent: Intent, *, permission: str | None = None) -> None:
        """With `permission`, only its holders receive it."""
        self._host.send_broadcast(intent, permission)

    def register_receiver(
        self,
        filter: IntentFilter | str,
        on_receive: Callable[[Intent], object],
        *,
        exported: bool = False,
        permission: str | None = None,
    ) -> Registration:
        """Calls `on_receive` for each broadcast that matches a filter or an action, until closed.

        Unless it is `exported`, it hears only its own app and the system. With `permission`, it
        hears only senders that hold that.
        """
        if isinstance(filter, str):
            filter = IntentFilter([filter])
        receiver = Registration()
        callback = _blocking(on_receive)
        receiver._keep(self._app.register_receiver(filter, exported, permission, callback))
        return receiver

    def query(
        self,
        uri: str,
        columns: Sequence[str] | None = None,
        *,
        where: str | None = None,
        args: Sequence[object] = (),
        order_by: str | None = None,
    ) -> Cursor:
        """Finds a provider's rows. `where` is a condition such as `size > ?`, with its `args`."""
        selection = _selection(where, args)
        query = {"projection": columns, "selection": selection, "sort_order": order_by}
        return Cursor(self._host.query(uri, query))

    def insert(self, uri: str, values: Mapping[str, object]) -> Uri | None:
        """Adds a row, and returns its URI."""
        added: Uri | None = self._host.insert(uri, values)
        return added

    def update(
        self,
        uri: str,
        values: Mapping[str, object],
        *,
        where: str | None = None,
        args: Sequence[object] = (),
    ) -> int:
        """Changes rows, and returns how many."""
        return int(self._host.update(uri, values, _selection(where, args)))

    def delete(self, uri: str, *, where: str | None = None, args: Sequence[object] = ()) -> int:
        """Removes rows, and returns how many."""
        return int(self._host.delete(uri, _selection(where, args)))

    def call_provider(
        self,
        uri: str,
        method: str,
        arg: str | None = None,
        extras: Mapping[str, object] | None = None,
    ) -> Bundle | None:
        """Runs a method of the provider's own."""
        answer: Bundle | None = self._host.call(uri, method, arg, extras)
        return answer


def _selection(where: str | None, args: Sequence[object]) -> dict[str, object]:
    if isinstance(args, str):
        raise TypeError("expected a list of args, not one str")
    return {"clause": where, "args": [str(arg) for arg in args]}


def _blocking(callback: Callable[..., object] | None) -> Callable[..., object]:
    """`callback` as a thread of Binder's can call it."""
    if callback is None:
        return lambda *_: None
    if not callable(callback):
        raise TypeError(f"expected a callable, not {type(callback).__name__}")
    if not inspect.iscoroutinefunction(callback):
        return callback
    loop = asyncio.get_running_loop()
    return lambda *arguments: asyncio.run_coroutine_threadsafe(callback(*arguments), loop).result()


class Registration(Closing):
    """A receiver or a binding. It lasts until it is closed, even if it is not kept."""

    def _keep(self, native: _native.Registration) -> None:
        self._native = native
        _OPEN.add(self)

    def close(self) -> None:
        """Ends it. A callback that has begun runs to its end."""
        _OPEN.discard(self)
        self._native.close()


_OPEN: set[Registration] = set()


class Binding(Registration, Generic[P]):
    """What `App.bind_service` returns."""

    def __init__(
        self,
        proxy: type[P],
        on_connected: Callable[[P], object],
        on_disconnected: Callable[[], object],
    ) -> None:
        self._proxy = proxy
        self._on_connected = on_connected
        self._on_disconnected = on_disconnected
        self._lock = threading.Lock()
        self._service = self._unsettled()

    def get(self, timeout: float | None = None) -> P:
        """Waits until the service is connected. Ask at each call, or after `DeadObjectError`.

        It raises `ServiceNotFoundError` if the service has no binder, and `DeadObjectError` if it
        will never connect again.
        """
        try:
            return self._current().result(timeout)
        except TimeoutError:
            raise TimedOutError(f"the service has not connected within {timeout} s") from None

    async def get_async(self) -> P:
        return await asyncio.wrap_future(self._current())

    def close(self) -> None:
        super().close()
        self._settle(DeadObjectError("the binding is closed"))

    @staticmethod
    def _unsettled() -> concurrent.futures.Future[P]:
        future: concurrent.futures.Future[P] = concurrent.futures.Future()
        # So that one waiter who gives up does not cancel it for all.
        future.set_running_or_notify_cancel()
        return future

    def _current(self) -> concurrent.futures.Future[P]:
        with self._lock:
            known = self._service
            # A call may meet the service's death before the system reports it.
            if known.done() and not known.exception() and not known.result().as_binder().is_alive:
                self._service = self._unsettled()
            return self._service

    def _settle(self, outcome: P | Exception | None) -> None:
        with self._lock:
            if self._service.done():
                self._service = self._unsettled()
            if isinstance(outcome, Exception):
                self._service.set_exception(outcome)
            elif outcome is not None:
                self._service.set_result(outcome)

    def _hear(self, event: str, service: _native.Binder | None) -> None:
        if service is not None:
            proxy = self._proxy(Binder._of(service))
            self._settle(proxy)
            self._on_connected(proxy)
        elif event == "DISCONNECTED":
            self._settle(None)
            self._on_disconnected()
        elif event == "NULL_BINDING":
            self._settle(ServiceNotFoundError("the service has no binder"))
        elif event == "BINDING_DIED":
            self._settle(DeadObjectError("the service has been stopped; bind anew"))


class Cursor(Closing):
    """The rows of a query, each a tuple. They are fetched as they are needed."""

    def __init__(self, pages: DynamicProxy) -> None:
        self.columns: list[str] = pages.get_column_names()
        self._pages: DynamicProxy | None = pages
        self._rows: Iterator[tuple[Any, ...]] = iter(())

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> tuple[Any, ...]:
        while (row := next(self._rows, None)) is None:
            cells = [] if self._pages is None else self._pages.next()
            if not cells:
                self.close()
                raise StopIteration
            width = len(self.columns)
            self._rows = (tuple(cells[at : at + width]) for at in range(0, len(cells), width))
        return row

    def close(self) -> None:
        """Lets the provider forget the rest, as reaching the end or dropping this does."""
        self._pages = None
        self._rows = iter(())
