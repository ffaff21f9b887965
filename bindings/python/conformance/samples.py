"""The values that bindings/conformance/README.md lists."""

from typing import Any

from conformance import Arrays, Builtins, Level, Pair, Point, Shape, Shapes

import bindery
from bindery import typed


def arrays() -> Arrays:
    return Arrays(
        flags=[True, False, True],
        bytes=bytes([0, 127, 255]),
        letters=["A", "\ud800"],
        numbers=[-(2**31), 2**31 - 1],
        wides=[-(2**63), 2**63 - 1],
        singles=[1.5, -0.25],
        precises=[0.1, -1e300],
        texts=["", "a\0b", "é😀"],
        levels=[Level.HIGH, Level.LOW],
        points=[Point(1, 2), Point(3, 4)],
        digest=bytes([1, 254]),
        grid=[[1, 2, 3], [4, 5, 6]],
        places={"home": Point(1, 2), "away": Point(3, 4)},
        empty=[],
        absent=None,
    )


def shapes() -> Shapes:
    return Shapes(
        small=Shapes.Small.LAST,
        large=Shapes.Large.FAR,
        tag=Shape.Tag.LABELS,
        shapes=[Shape(radius=9), Shape(corner=Point(1, 2)), Shape(labels=["a", "b"])],
        tree=Shapes.Tree(1, Shapes.Tree(2), [Shapes.Tree(3), Shapes.Tree(4)]),
        named=Pair("origin", Point(0, -1)),
        numbered=Pair(5, [6, 7]),
    )


def builtins() -> Builtins:
    component = bindery.ComponentName("org.example", ".Main")
    uri = bindery.Uri("content://notes/1?q=a%20b")
    persistable = bindery.PersistableBundle(int=1, long=typed("long", 2), strings=["a", "b"])
    intent = bindery.Intent(
        "org.example.SHOW",
        uri,
        type="text/plain",
        identifier="id",
        categories={"org.example.ONE"},
        package="org.example",
        component=component,
        flags=0x10000000,
        extras={"count": 3},
    )
    intent_filter = bindery.IntentFilter(
        ["org.example.SHOW"],
        categories=["org.example.ONE"],
        schemes=["content"],
        authorities=[("notes", 80)],
        paths=[bindery.PatternMatcher("/1", bindery.PatternMatcher.Kind.PREFIX)],
        types=["text/*"],
        priority=5,
    )
    mixed: list[Any] = [1, "two", None]
    bundle = bindery.Bundle(
        null=None,
        bool=True,
        byte=typed("byte", -1),
        char=typed("char", "A"),
        int=1,
        long=typed("long", 2),
        float=typed("float", 0.5),
        double=0.25,
        string="s",
        bytes=bytes([1, 2]),
        bools=[True],
        ints=[1],
        longs=typed("long[]", [2]),
        floats=typed("float[]", [0.5]),
        doubles=[0.25],
        strings=["s"],
        bundle={"int": 1},
        list=mixed,
        map=typed("Map", {"yes": True}),
        persistable=persistable,
        intent=intent,
        uri=uri,
        component=component,
    )
    row = bindery.ContentValues(null=None, bool=True, integer=3, real=0.5, text="t", blob=b"\1\2")
    return Builtins(
        bundle, persistable, row, intent, intent_filter, component, uri, mixed, {"yes": True}
    )
