"""Binder's remote calls between the processes of one Linux machine.

    with bindery.connect("counter.socket") as connection:
        counter = connection.get_service("counter")
        print(counter.add(2))

A service describes its own interface, so calling one needs no generated code. To write one, take
its classes from `load` or from `bindery aidl --lang python`.
"""

import atexit as _atexit
import os as _os

from bindery import _native
from bindery._android import (
    Bundle,
    ComponentName,
    ContentValues,
    Intent,
    IntentFilter,
    PatternMatcher,
    PendingIntent,
    PersistableBundle,
    Uri,
    typed,
)
from bindery._app import BIND_AUTO_CREATE, App, Binding, Cursor, Registration, app
from bindery._binder import Binder, DeathLink, HasBinder
from bindery._caller import Caller, Identity, caller
from bindery._connection import Broker, Connection, connect, connect_async
from bindery._dynamic import AsyncDynamicProxy, DynamicProxy
from bindery._errors import (
    AidlError,
    BadParcelableError,
    CallCancelledError,
    DeadObjectError,
    Error,
    IllegalArgumentError,
    IllegalStateError,
    LimitExceededError,
    NullPointerError,
    ParcelError,
    QueueFullError,
    SecurityError,
    ServiceError,
    ServiceNotFoundError,
    ServiceSpecificError,
    StreamClosedError,
    TimedOutError,
    TransactionFailedError,
    TransportError,
    UnknownTransactionError,
    UnsupportedOperationError,
)
from bindery._files import HasFileno, ParcelFileDescriptor
from bindery._loading import load
from bindery._native import SharedBuffer
from bindery._proxy import CancelToken, Proxy
from bindery._reconnect import ReconnectingClient, ReconnectingService
from bindery._service import AsyncService, Service
from bindery._streams import Publisher, StreamReceiver, StreamSender, Subscription, Topic, stream
from bindery._values import Enum, OpaqueParcelable, Parcelable, ParcelableHolder, Union

__all__ = [
    "BIND_AUTO_CREATE",
    "AidlError",
    "App",
    "AsyncDynamicProxy",
    "AsyncService",
    "BadParcelableError",
    "Binder",
    "Binding",
    "Broker",
    "Bundle",
    "CallCancelledError",
    "Caller",
    "CancelToken",
    "ComponentName",
    "Connection",
    "ContentValues",
    "Cursor",
    "DeadObjectError",
    "DeathLink",
    "DynamicProxy",
    "Enum",
    "Error",
    "HasBinder",
    "HasFileno",
    "Identity",
    "IllegalArgumentError",
    "IllegalStateError",
    "Intent",
    "IntentFilter",
    "LimitExceededError",
    "NullPointerError",
    "OpaqueParcelable",
    "ParcelError",
    "ParcelFileDescriptor",
    "Parcelable",
    "ParcelableHolder",
    "PatternMatcher",
    "PendingIntent",
    "PersistableBundle",
    "Proxy",
    "Publisher",
    "QueueFullError",
    "ReconnectingClient",
    "ReconnectingService",
    "Registration",
    "SecurityError",
    "Service",
    "ServiceError",
    "ServiceNotFoundError",
    "ServiceSpecificError",
    "SharedBuffer",
    "StreamClosedError",
    "StreamReceiver",
    "StreamSender",
    "Subscription",
    "TimedOutError",
    "Topic",
    "TransactionFailedError",
    "TransportError",
    "Union",
    "UnknownTransactionError",
    "UnsupportedOperationError",
    "Uri",
    "app",
    "caller",
    "connect",
    "connect_async",
    "load",
    "stream",
    "typed",
]

_atexit.register(_native.before_exit)
_os.register_at_fork(after_in_child=_native.after_fork)
