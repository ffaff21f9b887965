"""What a call can fail with. A failure of the transport is kept apart from a service's own."""

import logging

LOG = logging.getLogger("bindery")


class Error(Exception):
    """The base of this package's exceptions."""

    # Tracebacks show the name by which an exception is caught.
    __module__ = "bindery"

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        if cls.__module__ == __name__:
            cls.__module__ = Error.__module__


class TransportError(Error):
    """The call did not reach the service, or its reply did not come back."""


class DeadObjectError(TransportError):
    """The object's process is gone. Its proxies never revive."""


class TimedOutError(TransportError, TimeoutError):
    """The time is up. A call may or may not have run."""


class CallCancelledError(TransportError):
    """The call's `CancelToken` was cancelled. The call may or may not have run."""


class QueueFullError(TransportError):
    """The receiver has not kept up with this process. Nothing was sent."""


class LimitExceededError(TransportError):
    """The call or its reply is beyond one of Binder's limits."""


class UnknownTransactionError(TransportError):
    """The service has no such method, most likely because it is older."""


class ServiceError(Error):
    """The service was reached, and raised this. A handler raises it to answer with an error.

    `kind` is Android's number for the exception. Each subclass has its own.
    """

    kind: int = -129

    def __init__(self, message: str = "", *, kind: int | None = None) -> None:
        super().__init__(message)
        self.message = message
        if kind is not None:
            self.kind = kind


class SecurityError(ServiceError):
    """The caller lacks a right, or used the wrong interface."""

    kind = -1


class BadParcelableError(ServiceError):
    """The service could not read the arguments."""

    kind = -2


class IllegalArgumentError(ServiceError):
    """An argument is wrong."""

    kind = -3


class NullPointerError(ServiceError):
    """An argument is null and may not be."""

    kind = -4


class IllegalStateError(ServiceError):
    """The service cannot do this now."""

    kind = -5


class UnsupportedOperationError(ServiceError):
    """The service never does this."""

    kind = -7


class ServiceSpecificError(ServiceError):
    """An error whose `code` the interface defines."""

    kind = -8

    def __init__(self, code: int, message: str = "") -> None:
        if not -(2**31) <= code < 2**31:
            raise OverflowError(f"the code {code} is outside the range of int")
        super().__init__(message)
        self.code = code
        self.args = (code, message)

    def __str__(self) -> str:
        return f"[code {self.code}] {self.message}"


class TransactionFailedError(ServiceError):
    """The handler has a bug, or a call of its own failed."""


class ParcelError(Error):
    """What another process has sent is no value of its type."""


class ServiceNotFoundError(Error, LookupError):
    """No service has that name."""


class StreamClosedError(Error):
    """The stream has ended, or has no receiver left."""


class AidlError(Error):
    """An .aidl file, or a service's description of itself, has errors."""


_BY_KIND = {
    error.kind: error
    for error in (
        SecurityError,
        BadParcelableError,
        IllegalArgumentError,
        NullPointerError,
        IllegalStateError,
        UnsupportedOperationError,
        TransactionFailedError,
    )
}


def error_from_parts(kind: int, code: int, message: str) -> ServiceError:
    if kind == ServiceSpecificError.kind:
        return ServiceSpecificError(code, message)
    return _BY_KIND.get(kind, ServiceError)(message, kind=kind)


def error_to_parts(error: BaseException, place: str | None) -> tuple[int, int, str]:
    """What travels of an exception. One that was not meant to is logged, if it has a place."""
    if isinstance(error, ServiceError):
        code = error.code if isinstance(error, ServiceSpecificError) else 0
        kind, message = error.kind, str(error.message)
    else:
        if place is not None:
            LOG.error("%s raised an exception", place, exc_info=error)
        kind, code, message = TransactionFailedError.kind, 0, f"{type(error).__name__}: {error}"
    return kind, code, message.encode(errors="backslashreplace").decode()
