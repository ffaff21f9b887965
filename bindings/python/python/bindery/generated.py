"""For the code that `bindery aidl --lang python` writes, in this release and in earlier ones.

That code also uses `Proxy._remote`, `Union._fields` and `Enum._of`, so those must stay too.
"""

from __future__ import annotations

import functools
import importlib
import operator
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Protocol

from bindery import _native
from bindery._errors import AidlError

_FORMAT = 1
_HEADER = "// bindery-aidl description 1\n"

# The package that declares each type, the newest if there are several.
_DECLARED_BY: dict[str, Package] = {}


class Declared(Protocol):
    """A class's `__aidl__`: the AIDL type that it stands for."""

    @property
    def name(self) -> str: ...

    @property
    def schema(self) -> _native.Schema: ...


class Package:
    """The declarations of one AIDL package. They are read when a type is first used."""

    def __init__(
        self,
        *,
        format: int,
        module: str,
        uses: Sequence[str],
        declarations: str,
        classes: Mapping[str, str],
        interfaces: Mapping[str, tuple[int, str, str | None]],
        shared_description: str | None = None,
    ) -> None:
        if format != _FORMAT:
            raise ImportError(f"{module} was generated for a newer release of bindery")
        self._module = module
        self._uses = uses
        self._declarations = declarations
        self._classes = classes
        self._interfaces = interfaces
        self._shared_description = shared_description
        _DECLARED_BY.update(dict.fromkeys(classes, self))

    def declared(self, name: str) -> DeclaredType:
        return DeclaredType(self, name)

    @functools.cached_property
    def _schema(self) -> _native.Schema:
        return _schema_of([self], "")

    def _used(self) -> list[Package]:
        return [importlib.import_module(f"{module}._aidl").PACKAGE for module in self._uses]


class DeclaredType:
    def __init__(self, package: Package, name: str) -> None:
        self._package = package
        self.name = name

    @property
    def schema(self) -> _native.Schema:
        return self._package._schema

    @functools.cached_property
    def interface(self) -> _native.Interface:
        version, digest, description = self._package._interfaces[self.name]
        if description is None:
            shared = (it._shared_description for it in [self._package, *self._package._used()])
            description = next(filter(None, shared), "")
        return _native.Interface(self.schema, self.name, version, digest, description)


def _schema_of(packages: Iterable[Package], more: str) -> _native.Schema:
    reached = list(dict.fromkeys(packages))
    for package in reached:
        reached += [used for used in package._used() if used not in reached]
    places = {name: (it._module, path) for it in reached for name, path in it._classes.items()}

    def find_class(name: str, *_: object) -> object:
        if name not in places:
            # An interface whose methods are unknown.
            return lambda binder: binder
        module, path = places[name]
        return operator.attrgetter(path)(importlib.import_module(module))

    return _native.Schema(_HEADER + "".join(it._declarations for it in reached) + more, find_class)


def parse_type(text: str) -> _native.ValueType:
    """A type as AIDL writes it. It can name declared types in full, once they are imported."""
    names = re.findall(r"[\w.]+", text)
    return _parse_type(text, tuple(_DECLARED_BY[name] for name in names if name in _DECLARED_BY))


@functools.lru_cache(maxsize=256)
def _parse_type(text: str, packages: tuple[Package, ...]) -> _native.ValueType:
    try:
        schema = _schema_of(packages, f"parcelable bindery.python.Item {{ {text} item; }}")
    except AidlError as error:
        raise AidlError(f"{text!r} is no type: {error}") from None
    return _native.ValueType.of_field(schema, "bindery.python.Item")
