"""Joining a system, and publishing and finding its services."""

from __future__ import annotations

import atexit
import os
from collections.abc import Callable, Iterable
from typing import TypeAlias, TypeVar, overload

from bindery import _native
from bindery._binder import Binder, HasBinder, to_publish
from bindery._closing import Closing
from bindery._dynamic import AsyncDynamicProxy, DynamicProxy
from bindery._errors import DeadObjectError, ServiceNotFoundError
from bindery._proxy import Proxy
from bindery._waiting import wait

P = TypeVar("P", bound=Proxy)
StrPath: TypeAlias = str | os.PathLike[str]
Dump: TypeAlias = Callable[[list[str]], str]


def connect(
    socket: StrPath | None = None, *, max_threads: int = 16, timeout: float | None = 30
) -> Connection:
    """Joins the system whose broker listens at `socket`: by default, that of `bindery boot`.

    `max_threads` is how many blocking handlers can run at once. It starts threads, so connect
    after any fork.
    """
    return Connection(_connect(socket, max_threads, timeout).wait())


async def connect_async(
    socket: StrPath | None = None, *, max_threads: int = 16, timeout: float | None = 30
) -> Connection:
    return Connection(await wait(_connect(socket, max_threads, timeout)))


def _connect(
    socket: StrPath | None, max_threads: int, timeout: float | None
) -> _native.Pending[_native.Connection]:
    path = _native.default_socket() if socket is None else socket
    return _native.connect(path, max_threads, timeout)


def check_proxy_class(proxy: type) -> None:
    if not (isinstance(proxy, type) and issubclass(proxy, Proxy)):
        raise TypeError(f"expected the class of a proxy, such as CounterProxy, not {proxy!r}")


class Connection(Closing):
    """This process's place in one system. It lasts until it is closed, even if it is not kept."""

    def __init__(self, native: _native.Connection) -> None:
        self._native = native
        self._is_closed = False

    def list_services(self) -> list[str]:
        """The names of the services, sorted."""
        return self._native.list_services().wait()

    async def list_services_async(self) -> list[str]:
        return await wait(self._native.list_services())

    @overload
    def get_service(self, name: str, *, timeout: float | None = 5) -> DynamicProxy: ...
    @overload
    def get_service(self, name: str, proxy: type[P], *, timeout: float | None = 5) -> P: ...
    def get_service(
        self, name: str, proxy: type[Proxy] = DynamicProxy, *, timeout: float | None = 5
    ) -> Proxy:
        """The service of this name, as an instance of `proxy`.

        It waits for up to `timeout` seconds, or for ever with None, and then raises
        `ServiceNotFoundError`. The timeout is not for the proxy's calls.
        """
        check_proxy_class(proxy)
        return proxy(_found(name, self._native.get_service(name, timeout).wait()))

    @overload
    async def get_service_async(
        self, name: str, *, timeout: float | None = 5
    ) -> AsyncDynamicProxy: ...
    @overload
    async def get_service_async(
        self, name: str, proxy: type[P], *, timeout: float | None = 5
    ) -> P: ...
    async def get_service_async(
        self, name: str, proxy: type[Proxy] = AsyncDynamicProxy, *, timeout: float | None = 5
    ) -> Proxy:
        check_proxy_class(proxy)
        return proxy(_found(name, await wait(self._native.get_service(name, timeout))))

    def add_service(
        self,
        name: str,
        service: HasBinder,
        *,
        dump: Dump | None = None,
        extension: HasBinder | None = None,
    ) -> None:
        """Publishes a service, until this connection ends.

        `bindery dumpsys NAME [ARGS]` prints what `dump` returns for ARGS. `extension` is a second
        object, which every holder of the service can ask for.
        """
        self._native.add_service(name, to_publish(service, dump, extension)).wait()

    async def add_service_async(
        self,
        name: str,
        service: HasBinder,
        *,
        dump: Dump | None = None,
        extension: HasBinder | None = None,
    ) -> None:
        await wait(self._native.add_service(name, to_publish(service, dump, extension)))

    def remove_service(self, name: str) -> bool:
        """Withdraws a name, and returns whether it was there. Clients keep their references."""
        return self._native.remove_service(name).wait()

    async def remove_service_async(self, name: str) -> bool:
        return await wait(self._native.remove_service(name))

    def join(self) -> None:
        """Serves until this is closed. If the broker dies: `DeadObjectError`."""
        self._native.join().wait()
        self._require_closed()

    async def join_async(self) -> None:
        await wait(self._native.join())
        self._require_closed()

    def _require_closed(self) -> None:
        if not self._is_closed:
            raise DeadObjectError("the broker is gone")

    def close(self) -> None:
        """Leaves the system as if this process had died. Its oneway calls still arrive."""
        self._is_closed = True
        self._native.close()


def _found(name: str, binder: _native.Binder | None) -> Binder:
    if binder is None:
        raise ServiceNotFoundError(f"no service is named {name!r}")
    return Binder._of(binder)


class Broker(Closing):
    """A broker in this process, which lets programs of this user and of root in at `socket`.

    It runs until it is closed or the interpreter exits. Without `permissions`, every check of one
    fails. With them, those programs hold all, and apps those that `connect_as_app` gives them.
    """

    def __init__(self, socket: StrPath, *, permissions: bool = False) -> None:
        self.socket = os.path.abspath(socket)
        self._native = _native.Broker(self.socket, permissions)
        self.connection = Connection(self._native.connection())
        """This process's own."""
        atexit.register(self.close)

    def connect_as_app(self, package: str, uid: int, permissions: Iterable[str] = ()) -> Connection:
        """A connection that services see as that app's. It is for testing what they refuse."""
        if isinstance(permissions, str):
            raise TypeError("expected several permissions, not one str")
        return Connection(self._native.connect_as_app(package, uid, set(permissions)))

    def close(self) -> None:
        """Removes the socket. Processes that have met go on calling each other."""
        self.connection.close()
        self._native.close()
        atexit.unregister(self.close)
