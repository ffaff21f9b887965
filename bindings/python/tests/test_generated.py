"""Generated code, from the awkward names in `aidl`. mypy checks it too."""

import dataclasses
import doctest
import typing
from pathlib import Path

import names
import pytest
from class_.lambda_ import None_
from names import IKeywords, KeywordsProxy, Outer, Shadows
from names.list import Box
from programs import TESTS, Programs, output_of

import bindery


def travel(value: bindery.Parcelable) -> bindery.Parcelable:
    return bindery.OpaqueParcelable(value).get(type(value))


def test_awkward_names_travel() -> None:
    shadows = Shadows(without_default=bindery.Binder(), either=Shadows.Either(tag_="a"))
    assert travel(shadows) == shadows
    assert [field.name for field in dataclasses.fields(Shadows)][11:18] == [
        *("package", "init", "get_url", "get_url_2", "get_url_3", "_2d", "tenth")
    ]
    assert (shadows.range, shadows.truth.name, shadows.none) == ([0, 0], "MRO", None_())
    hints = typing.get_type_hints(Shadows)
    assert (hints["outer"], hints["other"], hints["list"]) == (Shadows.Outer, Outer, list[int])
    assert type(shadows.other.any).__module__ == "typing_"
    assert type(shadows.other.service).__module__ == "bindery_"
    assert type(shadows.other.loose).__module__ == "default_package"


def test_text_stays_text() -> None:
    assert Shadows.__doc__ is not None
    assert Shadows.__doc__.startswith('Ends with """ and \\, has \\N{DASH} and\n')
    assert (Shadows.QUOTED, Shadows.HALF) == ('""" \\ \n {x} é', "\ud800")
    assert doctest.testmod(names).attempted == 0


def test_a_generic_type_passes_its_argument_on() -> None:
    sender, receiver = bindery.stream(int)
    box = Box(1, [2], receiver, Box(Box(3), [Box(4)]))
    returned = bindery.OpaqueParcelable(Outer(box=box)).get(Outer).box
    assert returned is not None and returned.items is not None
    assert (returned.more, returned.deeper) == ([2], box.deeper)
    sender.send(5)
    assert returned.items.recv() == 5
    with pytest.raises(TypeError, match="is generic"):
        bindery.ParcelableHolder(box)


def test_generated_and_dynamic_proxies_agree_on_names() -> None:
    handlers = {
        name: lambda *arguments: list(arguments[2:]) for name in IKeywords.__abstractmethods__
    }
    service = type("Keywords", (IKeywords,), handlers)()
    for proxy in (KeywordsProxy(service), bindery.DynamicProxy(service)):
        assert proxy.list(list=[], self_=1, lambda_=2, remote=3) == [1, 2, 3]
        proxy.async_(await_=1)
        proxy.with_options_()
        proxy.init()
        with pytest.raises(bindery.UnsupportedOperationError):
            proxy.optional()


def test_packages_that_import_each_other_load_in_the_other_order(programs: Programs) -> None:
    code = "from class_.lambda_ import None_; print(None_().truth.name)"
    assert output_of(programs.start("-c", code)) == "NONE\n"


def test_files_are_loaded_at_run_time(tmp_path: Path) -> None:
    aidl = bindery.load(TESTS / "aidl/names/Shadows.aidl", include=[TESTS / "aidl"])
    assert aidl.Shadows is aidl.names.Shadows
    assert bindery.OpaqueParcelable(aidl.Outer("a")).get(Outer) == Outer("a")
    with pytest.raises(bindery.AidlError, match=r"(?s)`Absent`.*<text>:1"):
        bindery.load(text="parcelable A { Absent b; }")
    with pytest.raises(bindery.AidlError, match=r"absent\.aidl"):
        bindery.load(tmp_path / "absent.aidl")


def test_interfaces_that_reach_many_types_share_a_description(tmp_path: Path) -> None:
    fields = "".join(f"int number{index:0300};" for index in range(120))
    (tmp_path / "Large.aidl").write_text(f"package a; parcelable Large {{ {fields} }}")
    for package in "bc":
        interface = f"package {package}; interface IUser {{ int take(in a.Large large); }}"
        (tmp_path / f"{package}.aidl").write_text(interface)
    aidl = bindery.load(tmp_path)
    for base in (aidl.b.IUser, aidl.c.IUser):
        service = type("User", (base,), {"take": lambda self, large: 1})()
        assert bindery.DynamicProxy(service).take({}) == 1
