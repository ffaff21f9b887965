"""The calling side of an interface."""

from __future__ import annotations

from typing import ClassVar, NoReturn, Self

from bindery import _native
from bindery._binder import Binder, HasBinder, binder_of
from bindery.generated import DeclaredType

_DEFAULT_OPTIONS = _native.Options()


class CancelToken:
    """Gives up blocking calls from another thread. An async call is cancelled with its task."""

    def __init__(self) -> None:
        self._native = _native.Token()

    def cancel(self) -> None:
        """Ends the calls that wait with this token, and refuses later ones."""
        self._native.cancel()

    @property
    def is_cancelled(self) -> bool:
        return self._native.is_cancelled()


class Proxy:
    """A reference with an interface's methods. Two are equal if their binders are.

    Make one of a `Binder`, of a service, or of another proxy, whose options it keeps. If the object
    has another interface, calls raise `SecurityError`.
    """

    __aidl__: ClassVar[DeclaredType]

    def __init__(self, target: HasBinder) -> None:
        options = target._options if isinstance(target, Proxy) else _DEFAULT_OPTIONS
        self._binder = binder_of(target)
        self._use(options)

    def _use(self, options: _native.Options) -> None:
        self._options: _native.Options = options
        self._remote = _native.Remote(self._binder._native, options, self.__aidl__.interface)

    def as_binder(self) -> Binder:
        """The object itself."""
        return self._binder

    def with_options(
        self,
        *,
        timeout: float | None = None,
        cancel: CancelToken | None = None,
        wait_when_full: bool = True,
    ) -> Self:
        """A proxy for the same object whose calls have these options, and no others.

        Each call raises `TimedOutError` after `timeout` seconds, and `CallCancelledError` once
        `cancel` is cancelled. Without `wait_when_full`, it raises `QueueFullError` rather than wait
        for a receiver that has not kept up.
        """
        proxy = type(self)(self)
        token = None if cancel is None else cancel._native
        proxy._use(_native.Options(timeout, token, wait_when_full))
        return proxy

    def __eq__(self, other: object) -> bool:
        return self._binder == other._binder if isinstance(other, Proxy) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._binder)

    def __copy__(self) -> Self:
        return self

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def __reduce__(self) -> NoReturn:
        raise TypeError("a proxy cannot be pickled; send it in a call")

    def __repr__(self) -> str:
        return f"<{type(self).__qualname__}>"
