"""Compiles the user's own .aidl files while the program runs."""

from __future__ import annotations

import importlib
import importlib.abc
import importlib.machinery
import itertools
import sys
import types
from collections.abc import Iterable
from typing import Any

from bindery import _native
from bindery._connection import StrPath

_NUMBERS = itertools.count(1)


class _Importer(importlib.abc.MetaPathFinder, importlib.abc.Loader):
    """Imports generated modules from memory."""

    def __init__(self) -> None:
        self.sources: dict[str, str] = {}

    def find_spec(
        self, fullname: str, path: object = None, target: object = None
    ) -> importlib.machinery.ModuleSpec | None:
        if fullname not in self.sources:
            return None
        return importlib.machinery.ModuleSpec(fullname, self, is_package=True)

    def exec_module(self, module: types.ModuleType) -> None:
        exec(compile(self.sources[module.__name__], f"<{module.__name__}>", "exec"), vars(module))


_IMPORTER = _Importer()


def load(*paths: StrPath, include: Iterable[StrPath] = (), text: str | None = None) -> Any:
    """The classes that `bindery aidl --lang python` would write, with no build step.

    `paths` are .aidl files or folders of them, and `text` is one more file. Imports are also looked
    for in the folders of `include`. The result has each package, and each class whose name only
    one package has: `aidl.ICounter` is `aidl.org.example.ICounter`. Like modules, they stay loaded.
    """
    if isinstance(include, str):
        raise TypeError("expected a list of folders to include, not one str")
    if not paths and text is None:
        raise TypeError("expected a path or a text to load")
    root = f"bindery_aidl_{next(_NUMBERS)}"
    modules = {root: ""}
    for path, source in _native.generate(root, list(paths), list(include), text):
        if path.endswith(".py"):
            name = path.removesuffix(".py").removesuffix("/__init__").replace("/", ".")
            modules[f"{root}.{name}"] = source
    _IMPORTER.sources.update(modules)
    if _IMPORTER not in sys.meta_path:
        sys.meta_path.append(_IMPORTER)

    classes: dict[str, list[type]] = {}
    for module in map(importlib.import_module, modules):
        for name, value in vars(module).items():
            if isinstance(value, type) and value.__module__ == module.__name__:
                classes.setdefault(name, []).append(value)
    loaded = importlib.import_module(root)
    vars(loaded).update({name: found[0] for name, found in classes.items() if len(found) == 1})
    return loaded
