"""The bases of AIDL's own kinds of value."""

from __future__ import annotations

import enum
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, ClassVar, Self, TypeVar, cast

from bindery import _native
from bindery.generated import Declared

P = TypeVar("P", bound="Parcelable")


class Parcelable:
    """The base of parcelables, which are dataclasses, and of unions."""

    __slots__ = ()
    __aidl__: ClassVar[Declared]


class Union(Parcelable):
    """Holds one of its fields, as in `Shape(radius=2)`. Reading another raises `AttributeError`.

    So `case Shape(radius=radius):` matches only such a value.
    """

    _fields: ClassVar[Sequence[str]]

    def __init__(self, /, **field: object) -> None:
        if len(field) > 1:
            raise TypeError(f"a union holds one field, not {len(field)}")
        if not field:
            default = _native.ValueType.first_default(self.__aidl__.schema, self.__aidl__.name)
            field = {self._fields[0]: default}
        [(name, value)] = field.items()
        if name not in self._fields:
            raise TypeError(f"{type(self).__name__} has no field {name!r}")
        vars(self)[name] = value

    @property
    def tag(self) -> str:
        """The name of the field that it holds."""
        return next(iter(vars(self)))

    # A type checker would let these stand for any attribute.
    if not TYPE_CHECKING:

        def __setattr__(self, name, value):
            if name in self._fields:
                vars(self).clear()
                vars(self)[name] = value
            elif name != "__orig_class__":
                raise AttributeError(f"{type(self).__name__} has no field {name!r}")

        def __getattr__(self, name):
            if name in self._fields and vars(self):
                raise AttributeError(f"this {type(self).__name__} holds {self.tag}, not {name}")
            raise AttributeError(f"{type(self).__name__} has no field {name!r}")

    def __eq__(self, other: object) -> bool:
        return vars(self) == vars(other) if type(other) is type(self) else NotImplemented

    def __repr__(self) -> str:
        return f"{type(self).__qualname__}({self.tag}={vars(self)[self.tag]!r})"


class Enum(enum.IntEnum):
    """An enum that also keeps a number for which it has no name, such as a newer peer sends."""

    @classmethod
    def _of(cls, number: int) -> Self:
        known = cls._value2member_map_.get(number)
        if known is not None:
            return cast(Self, known)
        # It is not remembered, since a peer chooses how many there are.
        unknown = int.__new__(cls, number)
        unknown._name_, unknown._value_ = str(number), number
        return unknown

    @classmethod
    def _missing_(cls, value: object) -> Self | None:
        return cls._of(int(value)) if isinstance(value, int) else None

    def __or__(self, other: int) -> Self:
        return self._of(int(self) | other)

    def __and__(self, other: int) -> Self:
        return self._of(int(self) & other)

    def __xor__(self, other: int) -> Self:
        return self._of(int(self) ^ other)

    def __invert__(self) -> Self:
        return self._of(~int(self))

    def __reduce_ex__(self, protocol: object) -> tuple[Any, ...]:
        return type(self), (int(self),)


def value_type(declared: Declared) -> _native.ValueType:
    return _native.ValueType(declared.schema, declared.name)


def _type_of(kind: type) -> _native.ValueType:
    if not (isinstance(kind, type) and issubclass(kind, Parcelable)):
        raise TypeError(f"expected a parcelable or a union, not {kind!r}")
    return value_type(kind.__aidl__)


class OpaqueParcelable:
    """A parcelable whose type is not known here. It can be passed on unchanged."""

    def __init__(self, value: Parcelable | OpaqueParcelable | None = None) -> None:
        self._native: _native.Opaque
        if value is None:
            self._native = _native.Opaque()
        elif isinstance(value, OpaqueParcelable):
            self._native = value._native
        else:
            self._native = _type_of(type(value)).pack(value)

    def get(self, kind: type[P]) -> P:
        """Decodes it. The type's name does not travel, so ask for the one that was written."""
        return cast(P, _type_of(kind).unpack(self._native))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, OpaqueParcelable):
            return NotImplemented
        return self._native.equals(other._native)

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def __repr__(self) -> str:
        return "<OpaqueParcelable>"


class ParcelableHolder:
    """A field that holds a copy of any one parcelable, or none. It checks no `@VintfStability`."""

    def __init__(self, value: Parcelable | None = None) -> None:
        self._held: tuple[str, _native.Opaque] | None = None
        if value is not None:
            packed = _type_of(type(value)).pack(value)
            self._held = (value.__aidl__.name, packed)

    @property
    def descriptor(self) -> str | None:
        """The name of the type that it holds."""
        return None if self._held is None else self._held[0]

    def get(self, kind: type[P]) -> P | None:
        """What it holds, if that is of this type."""
        wanted = _type_of(kind)
        if self._held is None or self._held[0] != kind.__aidl__.name:
            return None
        return cast(P, wanted.unpack(self._held[1]))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, ParcelableHolder):
            return NotImplemented
        if self._held is None or other._held is None:
            return self._held is other._held
        return self._held[0] == other._held[0] and self._held[1].equals(other._held[1])

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def __repr__(self) -> str:
        return f"<ParcelableHolder of {self.descriptor!r}>"
