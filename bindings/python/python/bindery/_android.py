"""Android's value types."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from typing import Any, Self

from bindery._binder import Binder
from bindery._values import Enum, OpaqueParcelable, Parcelable


class Bundle(dict[str, Any]):
    """Named values. Wherever one is expected, a plain dict will do.

    A value can be None, a bool, an int, a float, a str, bytes, a list, a dict, any of Android's
    value types, a parcelable, a service, a proxy, or a file. See `typed` for AIDL's other types.
    """


class PersistableBundle(dict[str, Any]):
    """A bundle that can be stored: only None, bools, numbers, strs, their lists, and dicts."""


class ContentValues(dict[str, Any]):
    """The values of a row, by column: None, bools, ints, floats, strs and bytes."""


class Uri(str):
    """A str that travels as a URI, where a bundle leaves that open."""

    __slots__ = ()


@dataclasses.dataclass(frozen=True, order=True)
class ComponentName:
    """A package, and a class in it. A class that starts with a dot gets the package in front."""

    package: str = ""
    class_name: str = ""

    def __post_init__(self) -> None:
        if self.class_name.startswith("."):
            object.__setattr__(self, "class_name", self.package + self.class_name)

    @classmethod
    def parse(cls, text: str) -> Self:
        """Reads `package/.Class` or `package/full.Class`."""
        package, _, class_name = text.partition("/")
        if not package or not class_name:
            raise ValueError(f"{text!r} is not written as package/Class")
        return cls(package, class_name)

    def __str__(self) -> str:
        return f"{self.package}/{self.class_name}"


@dataclasses.dataclass
class Intent:
    """A request to a component: the one that it names, or any whose filter it passes."""

    action: str | None = None
    data: str | None = None
    _: dataclasses.KW_ONLY
    type: str | None = None
    identifier: str | None = None
    package: str | None = None
    component: ComponentName | None = None
    categories: set[str] = dataclasses.field(default_factory=set)
    flags: int = 0
    extras: dict[str, Any] = dataclasses.field(default_factory=Bundle)


@dataclasses.dataclass(frozen=True)
class PatternMatcher:
    """A pattern for a part of a URI."""

    class Kind(Enum):
        LITERAL = 0
        PREFIX = 1
        SIMPLE_GLOB = 2
        ADVANCED_GLOB = 3
        SUFFIX = 4

    pattern: str
    kind: Kind = Kind.LITERAL


@dataclasses.dataclass
class IntentFilter:
    """The intents that a component or a receiver takes."""

    actions: list[str] = dataclasses.field(default_factory=list)
    _: dataclasses.KW_ONLY
    categories: list[str] = dataclasses.field(default_factory=list)
    schemes: list[str] = dataclasses.field(default_factory=list)
    types: list[str] = dataclasses.field(default_factory=list)
    authorities: list[tuple[str, int | None]] = dataclasses.field(default_factory=list)
    """Hosts, each with its port or None."""
    paths: list[PatternMatcher] = dataclasses.field(default_factory=list)
    scheme_specific_parts: list[PatternMatcher] = dataclasses.field(default_factory=list)
    priority: int = 0


@dataclasses.dataclass(frozen=True)
class PendingIntent:
    """The right to send one intent as the app that made it."""

    token: Binder


class _Typed:
    """A plain value that remembers its type in AIDL."""

    aidl_type: str


class _Int(int, _Typed): ...


class _Float(float, _Typed): ...


class _Str(str, _Typed): ...


class _List(list[Any], _Typed): ...


class _Dict(dict[str, Any], _Typed): ...


_ARRAYS = ("boolean[]", "int[]", "long[]", "float[]", "double[]", "String[]")
# The class for each type, and what it can be made of.
_TYPED: dict[str, tuple[type[Any], tuple[type, ...]]] = {
    **dict.fromkeys(("byte", "int", "long"), (_Int, (int,))),
    **dict.fromkeys(("float", "double"), (_Float, (int, float))),
    **dict.fromkeys((*_ARRAYS, "List"), (_List, (list, tuple))),
    "char": (_Str, (str,)),
    "Map": (_Dict, (Mapping,)),
}


def typed(aidl_type: str, value: Any) -> Any:
    """`value` with the type that it is to have in a bundle, as in `typed("long", 1)`.

    The result is still an int, a float, a str, a list or a dict. The types are `byte`, `char`,
    `int`, `long`, `float`, `double`, the arrays of `boolean`, `String` and the last four, `List`
    and `Map`.
    """
    if aidl_type not in _TYPED:
        raise ValueError(f"{aidl_type!r} is none of {', '.join(_TYPED)}")
    kind, sources = _TYPED[aidl_type]
    if not isinstance(value, sources):
        raise TypeError(f"a {type(value).__name__} cannot be of the type {aidl_type}")
    made = kind(value)
    made.aidl_type = aidl_type
    return made


_TYPES_IN_BUNDLE: list[tuple[type | tuple[type, ...], str]] = [
    (type(None), "null"),
    (bool, "boolean"),
    (float, "double"),
    (Uri, "Uri"),
    (str, "String"),
    ((bytes, bytearray, memoryview), "byte[]"),
    (PersistableBundle, "PersistableBundle"),
    (Mapping, "Bundle"),
    (Intent, "Intent"),
    (ComponentName, "ComponentName"),
    (PendingIntent, "PendingIntent"),
    ((Parcelable, OpaqueParcelable), "Parcelable"),
]


def type_in_bundle(value: object) -> str:
    """The type that a value travels as, or the empty string if it has none."""
    if isinstance(value, (list, tuple)):
        return getattr(value, "aidl_type", None) or _array_type(value)
    if isinstance(value, _Typed):
        return value.aidl_type
    for kind, name in _TYPES_IN_BUNDLE:
        if isinstance(value, kind):
            return name
    if isinstance(value, int):
        return "int" if -(2**31) <= value < 2**31 else "long"
    if hasattr(value, "as_binder"):
        return "IBinder"
    return "ParcelFileDescriptor" if hasattr(value, "fileno") else ""


def _array_type(values: list[Any] | tuple[Any, ...]) -> str:
    # A list may contain itself.
    if any(isinstance(value, (list, tuple)) for value in values):
        return "List"
    types = {f"{type_in_bundle(value)}[]" for value in values}
    if types == {"int[]", "long[]"}:
        return "long[]"
    return types.pop() if len(types) == 1 and types <= set(_ARRAYS) else "List"
