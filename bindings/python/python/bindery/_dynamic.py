"""Calls a service by its own description.

A description is a peer's text. It is parsed as AIDL, and only its identifiers reach Python, as the
names of attributes. None of them starts with an underscore and a letter, or with two underscores.
"""

from __future__ import annotations

import dataclasses
import functools
import inspect
from collections.abc import Callable
from typing import Any, ClassVar, NamedTuple

from bindery import _native
from bindery._binder import HasBinder
from bindery._errors import AidlError
from bindery._proxy import Proxy
from bindery._values import Enum, Parcelable, Union
from bindery._waiting import wait


@dataclasses.dataclass(frozen=True)
class _Declared:
    name: str
    schema: _native.Schema


class _Record(Parcelable):
    """A parcelable of a description. A field that is not given travels as its default."""

    _fields: ClassVar[list[str]]

    def __init__(self, /, **fields: object) -> None:
        for name in fields.keys() - self._fields:
            raise TypeError(f"{type(self).__name__} has no field {name!r}")
        vars(self).update(fields)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, _Record):
            return NotImplemented
        return self.__aidl__.name == other.__aidl__.name and vars(self) == vars(other)

    def __repr__(self) -> str:
        fields = ", ".join(f"{name}={value!r}" for name, value in vars(self).items())
        return f"{type(self).__name__}({fields})"


class _Classes:
    """Makes the class of each of a description's types, when a value first needs it."""

    def __init__(self, description: str) -> None:
        self.schema = _native.Schema(description, self._make)

    def _make(self, name: str, kind: str, members: list[str], values: list[int]) -> object:
        simple = name.rpartition(".")[2]
        made: Any
        if kind == "interface":
            return DynamicProxy
        if kind == "enum":
            create: Callable[..., object] = Enum
            made = create(simple, list(zip(members, values, strict=True)), module=__name__)
        else:
            made = type(simple, (Union if kind == "union" else _Record,), {"_fields": members})
        made.__aidl__ = _Declared(name, self.schema)
        return made


class _Described(NamedTuple):
    name: str
    interface: _native.Interface
    methods: dict[str, tuple[int, list[str], str]]
    constants: dict[str, object]


@functools.lru_cache(maxsize=32)
def _read(descriptor: str, description: str) -> _Described:
    if not description:
        raise AidlError(f"the object does not describe itself; its interface is {descriptor!r}")
    schema = _Classes(description).schema
    name = schema.find_interface(descriptor)
    if name is None:
        raise AidlError(f"the object's description lacks its interface, {descriptor!r}")
    interface = _native.Interface.described(schema, name)
    return _Described(name, interface, interface.methods(), interface.constants())


def _method(call: Callable[..., Any], name: str, described: _Described) -> Callable[..., Any]:
    code, parameters, aidl = described.methods[name]
    kind = inspect.Parameter.POSITIONAL_OR_KEYWORD
    signature = inspect.Signature([inspect.Parameter(it, kind) for it in parameters])

    def method(*arguments: object, **named: object) -> Any:
        if named:
            arguments = signature.bind(*arguments, **named).args
        return call(code, *arguments)

    method.__name__ = method.__qualname__ = name
    method.__doc__ = aidl
    vars(method)["__signature__"] = signature
    return method


class _Dynamic(Proxy):
    _described: _Described | None = None

    def __init__(self, target: HasBinder) -> None:
        super().__init__(target)
        if isinstance(target, _Dynamic):
            self._described = target._described

    def _use(self, options: _native.Options) -> None:
        self._options = options

    def _member(self, name: str, described: _Described, is_async: bool) -> Any:
        if name in described.constants:
            return described.constants[name]
        if name not in described.methods:
            raise AttributeError(f"{described.name} has no {name!r}", name=name, obj=self)
        remote = _native.Remote(self._binder._native, self._options, described.interface)
        method = _method(remote.call_async if is_async else remote.call, name, described)
        vars(self)[name] = method
        return method

    def _describe(self) -> _Described:
        if self._described is None:
            self._described = _read(*self._binder._native.describe(self._options))
        return self._described

    def __dir__(self) -> list[str]:
        described = self._describe()
        return sorted({*super().__dir__(), *described.methods, *described.constants})

    def __repr__(self) -> str:
        interface = "" if self._described is None else f" for {self._described.name}"
        return f"<{type(self).__name__}{interface}>"


def _refuse_private(name: str) -> None:
    if name.startswith("_") and not name[1:2].isdigit():
        raise AttributeError(name)


class DynamicProxy(_Dynamic):
    """A proxy with the methods and constants that the object says it has. It asks at first use.

    A parcelable or a union can be given as a dict, and an enum by a number or a name.
    """

    def to_async(self) -> AsyncDynamicProxy:
        return AsyncDynamicProxy(self)

    def __getattr__(self, name: str) -> Any:
        _refuse_private(name)
        return self._member(name, self._describe(), is_async=False)


class AsyncDynamicProxy(_Dynamic):
    """A `DynamicProxy` whose methods are coroutines."""

    def to_blocking(self) -> DynamicProxy:
        return DynamicProxy(self)

    async def _describe_async(self) -> _Described:
        if self._described is None:
            answer = await wait(self._binder._native.describe_async(self._options))
            self._described = _read(*answer)
        return self._described

    def __getattr__(self, name: str) -> Any:
        _refuse_private(name)
        # A constant cannot be awaited, so asking for the first one may block.
        if self._described is not None or name.isupper():
            return self._member(name, self._describe(), is_async=True)

        async def first_call(*arguments: object, **named: object) -> Any:
            method = self._member(name, await self._describe_async(), is_async=True)
            return await method(*arguments, **named)

        return first_call
