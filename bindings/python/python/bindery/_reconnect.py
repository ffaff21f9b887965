"""Clients and services that outlast restarts. All those for one socket share a connection."""

from __future__ import annotations

from typing import Generic, TypeVar, overload

from bindery import _native
from bindery._binder import Binder, HasBinder, to_publish
from bindery._closing import Closing
from bindery._connection import Dump, StrPath, check_proxy_class
from bindery._dynamic import DynamicProxy
from bindery._proxy import Proxy
from bindery._waiting import wait

P = TypeVar("P", bound=Proxy)


class ReconnectingClient(Closing, Generic[P]):
    """Finds a service again after it or its broker has restarted. Neither need be there yet.

    Ask it for a proxy before each call. It repeats no call: only you know whether that is safe.
    Keep it, since its proxies can end with it.
    """

    @overload
    def __init__(self: ReconnectingClient[DynamicProxy], socket: StrPath, name: str) -> None: ...
    @overload
    def __init__(self, socket: StrPath, name: str, proxy: type[P]) -> None: ...
    def __init__(self, socket: StrPath, name: str, proxy: type = DynamicProxy) -> None:
        check_proxy_class(proxy)
        self._native = _native.ReconnectingClient(socket, name)
        self._proxy_class: type[P] = proxy
        self._last: P | None = None

    def get(self, timeout: float | None = None) -> P:
        """A proxy for the service that lives now, or for the next one."""
        return self._proxy_for(self._native.get().wait(timeout))

    async def get_async(self) -> P:
        return self._proxy_for(await wait(self._native.get()))

    def _proxy_for(self, native: _native.Binder) -> P:
        proxy, binder = self._last, Binder._of(native)
        if proxy is None or proxy.as_binder() != binder:
            proxy = self._last = self._proxy_class(binder)
        return proxy

    def close(self) -> None:
        self._last = None
        self._native.close()


class ReconnectingService(Closing):
    """Keeps a service published through restarts of the broker, until this is closed or dropped.

    `dump` and `extension` are as for `Connection.add_service`.
    """

    def __init__(
        self,
        socket: StrPath,
        name: str,
        service: HasBinder,
        *,
        dump: Dump | None = None,
        extension: HasBinder | None = None,
    ) -> None:
        binder = to_publish(service, dump, extension)
        self._native = _native.ReconnectingService(socket, name, binder)

    def wait_until_published(self, timeout: float | None = None) -> None:
        """Returns once clients can find the service."""
        self._native.published().wait(timeout)

    async def wait_until_published_async(self) -> None:
        await wait(self._native.published())

    def join(self) -> None:
        """Serves until this is closed. If the name is refused or taken over, it raises that."""
        self._native.join().wait()

    async def join_async(self) -> None:
        await wait(self._native.join())

    def close(self) -> None:
        self._native.close()
