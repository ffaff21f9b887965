//! The values that every language writes out for itself.

use std::collections::BTreeMap;

use bindery_proto::{
    Bundle, ComponentName, ContentValue, ContentValues, Intent, IntentFilter, IntentFlags,
    PatternMatcher, PersistableBundle, Uri, Value,
};

use crate::aidl::shapes::{Large, Small, Tree};
use crate::aidl::{Arrays, Builtins, Defaults, Level, Pair, Point, Shape, Shapes, shape};

pub(crate) fn point(x: i32, y: i32) -> Point {
    Point { x, y }
}

pub(crate) fn leaf(value: i32) -> Tree {
    Tree { value, next: None, children: Vec::new() }
}

pub(crate) fn strings(texts: &[&str]) -> Vec<String> {
    texts.iter().map(ToString::to_string).collect()
}

/// Written out, so that the other languages' defaults are held to literals too.
pub(crate) fn defaults() -> Defaults {
    Defaults {
        flag: true,
        tiny: -3,
        letter: b'x'.into(),
        number: 43,
        wide: 1_099_511_627_776,
        single: 1.5,
        precise: -2.25,
        text: "tab\t".into(),
        numbers: vec![1, 2],
        level: Level(1_073_741_824),
        zero: 0,
        zeros: [0, 0],
        shape: Shape::Radius(7),
        absent: None,
    }
}

pub(crate) fn arrays() -> Arrays {
    Arrays {
        flags: vec![true, false, true],
        bytes: vec![0, 127, 255],
        letters: vec![0x41, 0xD800],
        numbers: vec![i32::MIN, i32::MAX],
        wides: vec![i64::MIN, i64::MAX],
        singles: vec![1.5, -0.25],
        precises: vec![0.1, -1e300],
        texts: strings(&["", "a\0b", "é😀"]),
        levels: vec![Level::HIGH, Level::LOW],
        points: vec![point(1, 2), point(3, 4)],
        digest: [1, 254],
        grid: [[1, 2, 3], [4, 5, 6]],
        places: [("home".into(), point(1, 2)), ("away".into(), point(3, 4))].into(),
        empty: Some(Vec::new()),
        absent: None,
    }
}

pub(crate) fn shapes() -> Shapes {
    Shapes {
        small: Small::LAST,
        large: Large::FAR,
        shapes: vec![
            Shape::Radius(9),
            Shape::Corner(point(1, 2)),
            Shape::Labels(strings(&["a", "b"])),
        ],
        tag: shape::Tag::LABELS,
        tree: Tree { value: 1, next: Some(Box::new(leaf(2))), children: vec![leaf(3), leaf(4)] },
        named: Pair { first: "origin".into(), second: point(0, -1) },
        numbered: Pair { first: 5, second: vec![6, 7] },
    }
}

pub(crate) fn builtins() -> Builtins {
    let component = ComponentName::new("org.example", "org.example.Main");
    let uri = Uri::parse("content://notes/1?q=a%20b");
    let persistable = PersistableBundle::new()
        .with("int", 1)
        .with("long", 2_i64)
        .with("strings", strings(&["a", "b"]));
    let row = ContentValues::new()
        .with("null", ContentValue::Null)
        .with("bool", true)
        .with("integer", 3)
        .with("real", 0.5)
        .with("text", "t")
        .with("blob", vec![1_u8, 2]);
    let intent = Intent::new()
        .action("org.example.SHOW")
        .data_and_type(uri.clone(), "text/plain")
        .identifier("id")
        .category("org.example.ONE")
        .package("org.example")
        .class(component.clone())
        .flags(IntentFlags::ACTIVITY_NEW_TASK)
        .extra("count", 3);
    let filter = IntentFilter::new()
        .action("org.example.SHOW")
        .category("org.example.ONE")
        .scheme("content")
        .authority("notes", Some(80))
        .path(PatternMatcher::prefix("/1"))
        .priority(5)
        .mime_type("text/*")
        .expect("it is a MIME type");
    let list = vec![Value::Int(1), "two".into(), Value::Null];
    let map = BTreeMap::from([("yes".to_owned(), Value::Bool(true))]);
    let bundle = Bundle::new()
        .with("null", Value::Null)
        .with("bool", true)
        .with("byte", -1_i8)
        .with("char", 0x41_u16)
        .with("int", 1)
        .with("long", 2_i64)
        .with("float", 0.5_f32)
        .with("double", 0.25)
        .with("string", "s")
        .with("bytes", vec![1_u8, 2])
        .with("bools", vec![true])
        .with("ints", vec![1])
        .with("longs", vec![2_i64])
        .with("floats", vec![0.5_f32])
        .with("doubles", vec![0.25])
        .with("strings", strings(&["s"]))
        .with("bundle", Bundle::new().with("int", 1))
        .with("list", list.clone())
        .with("map", map.clone())
        .with("persistable", persistable.clone())
        .with("intent", intent.clone())
        .with("uri", uri.clone())
        .with("component", component.clone());
    Builtins {
        bundle,
        persistable,
        row,
        intent,
        filter,
        component: Some(component),
        uri,
        list,
        map,
    }
}
