//! Every type goes to another process and comes back the same.

use std::fs::File;
use std::io::{self, Read, Write};

use bindery_aidl_tests::Point;
use bindery_aidl_tests::types::everything::{Choice, Large, Medium, Small, Tree};
use bindery_aidl_tests::types::{Everything, Handles, ListenerProxy, Pair, Unit, Values};
use bindery_binder::{
    Binder, Interface, ParcelFileDescriptor, ParcelableHolder, Serde, SharedBuffer,
};
use bindery_proto::{
    Bundle, ComponentName, ContentValues, Intent, IntentFilter, PendingIntent, PersistableBundle,
    Uri, Value,
};
use proptest::collection::{btree_map, vec};
use proptest::option;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::{Server, block_on};

fn for_all<S: Strategy>(strategy: S, test: impl Fn(S::Value)) {
    let config = Config {
        cases: 64,
        rng_seed: RngSeed::Fixed(4),
        failure_persistence: None,
        ..Config::default()
    };
    let result = TestRunner::new(config).run(&strategy, |value| {
        test(value);
        Ok(())
    });
    result.unwrap();
}

fn point() -> impl Strategy<Value = Point> {
    any::<(i32, String)>().prop_map(|(number, text)| Point(number, text))
}

fn tree() -> impl Strategy<Value = Tree> {
    let leaf = any::<i32>().prop_map(|value| Tree { value, ..Tree::default() });
    leaf.prop_recursive(3, 12, 3, |inner| {
        let boxed = || option::of(inner.clone().prop_map(Box::new));
        (any::<i32>(), boxed(), boxed(), vec(inner.clone(), 0..3))
            .prop_map(|(value, first, second, rest)| Tree { value, first, second, rest })
    })
}

fn choice() -> impl Strategy<Value = Choice> {
    prop_oneof![
        any::<i32>().prop_map(Choice::Number),
        any::<String>().prop_map(Choice::Text),
        any::<Option<Vec<i64>>>().prop_map(Choice::Longs),
        tree().prop_map(Choice::Tree),
        point().prop_map(Choice::Point),
    ]
}

prop_compose! {
    fn with_scalars()(
        (flag, tiny, letter, number, wide) in any::<(bool, i8, u16, i32, i64)>(),
        (single, precise, small, medium) in any::<(f32, f64, i8, i32)>(),
        (text, maybe_text) in any::<(String, Option<String>)>(),
    ) -> Everything {
        let (small, medium) = (Small(small), Medium(medium));
        Everything {
            flag, tiny, letter, number, wide, single, precise, text, maybe_text, small, medium,
            ..Everything::default()
        }
    }
}

prop_compose! {
    fn with_arrays()(
        base in with_scalars(),
        (flags, bytes, letters, numbers) in any::<(Vec<bool>, Vec<u8>, Vec<u16>, Vec<i32>)>(),
        (wides, singles, precises) in any::<(Vec<i64>, Vec<f32>, Vec<f64>)>(),
        (texts, maybe_bytes) in any::<(Vec<String>, Option<Vec<u8>>)>(),
        (grid, digest, maybe_two) in any::<([[i32; 3]; 2], [u8; 40], Option<[String; 2]>)>(),
        larges in vec(any::<i64>().prop_map(Large), 0..4),
    ) -> Everything {
        Everything {
            flags, bytes, letters, numbers, wides, singles, precises, texts, maybe_bytes, grid,
            digest, maybe_two, larges,
            ..base
        }
    }
}

prop_compose! {
    fn everything()(
        base in with_arrays().boxed(),
        (choice, choices) in (choice(), vec(choice(), 0..3)).boxed(),
        trees in btree_map(any::<String>(), tree(), 0..3),
        pairs in vec((any::<i32>(), vec(any::<String>(), 0..3)), 0..3),
        (maybe_point, points) in (option::of(point()), vec(point(), 0..3)),
        line in option::of([point(), point()]),
        places in btree_map(any::<String>(), point(), 0..3),
        held in option::of(tree()),
    ) -> Everything {
        Everything {
            tag: choice.tag(),
            pairs: pairs.into_iter().map(|(first, second)| Pair { first, second }).collect(),
            unit: Box::new(Unit { count: base.number, ..Unit::default() }),
            labelled: maybe_point.clone().map(|it| Pair { first: Serde(it), second: base.small }),
            extension: held.map(|tree| ParcelableHolder::new(&tree).unwrap()).unwrap_or_default(),
            choice, choices, trees, maybe_point, points, line, places,
            ..base
        }
    }
}

#[test]
fn fields_of_every_type() {
    let server = Server::start();
    let echoes = server.echoes();
    for_all(everything(), |value| {
        for echo in &echoes {
            assert_eq!(echo.everything(&value).unwrap(), value);
            assert_eq!(block_on(echo.to_async().everything(&value)).unwrap(), value);
        }
    });
}

#[test]
fn scalar_arguments() {
    let server = Server::start();
    let echoes = server.echoes();
    for_all(any::<(bool, i8, u16, i32, i64, f32, f64, i8)>(), |(a, b, c, d, e, f, g, h)| {
        let expected = format!("{:?}", (a, b, c, d, e, f, g, Small(h)));
        for echo in &echoes {
            assert_eq!(echo.scalars(a, b, c, d, e, f, g, Small(h)).unwrap(), expected);
        }
    });
}

#[test]
fn borrowed_arguments() {
    let server = Server::start();
    let echoes = server.echoes();
    let texts = any::<(Option<String>, String)>();
    let bytes = any::<(Option<Vec<u8>>, Vec<u8>, [u8; 2])>();
    for_all(
        (texts, bytes, vec(point(), 2..5)),
        |((maybe, text), (first, second, third), points)| {
            let joined = [first.as_deref().unwrap_or(b"null"), &second, &third].concat();
            for echo in &echoes {
                assert_eq!(echo.first_text(maybe.as_deref(), &text, true).unwrap(), maybe);
                assert_eq!(echo.first_text(None, &text, false).unwrap().as_ref(), Some(&text));
                assert_eq!(echo.join(first.as_deref(), &second, &third).unwrap(), joined);
                assert_eq!(
                    echo.points(&points[0], Some(&points[1]), &points[2..]).unwrap(),
                    points
                );
                assert_eq!(echo.points(&points[0], None, &points[1..]).unwrap(), points);
            }
        },
    );
}

#[test]
fn binders_files_and_buffers() {
    let server = Server::start();
    for echo in server.echoes() {
        let (mut pipe, writer) = io::pipe().unwrap();
        let listener = ListenerProxy::from_binder(Binder::token());
        let buffer = SharedBuffer::new(4).unwrap();
        let sent = Handles {
            binder: Binder::token(),
            maybe_binder: None,
            binders: vec![echo.as_binder().clone(), Binder::token()],
            listener: listener.clone(),
            listeners: Some(vec![listener]),
            file: ParcelFileDescriptor::new(writer),
            maybe_file: None,
            buffer: Some(buffer.clone()),
        };
        let back = echo.handles(&sent).unwrap();
        assert_eq!(back, Handles { file: back.file.clone(), buffer: back.buffer.clone(), ..sent });

        let mut bytes = [0; 4];
        File::from(back.file.into_owned().unwrap()).write_all(b"pipe").unwrap();
        pipe.read_exact(&mut bytes).unwrap();
        assert_eq!(&bytes, b"pipe");
        buffer.write_at(0, b"same").unwrap();
        back.buffer.unwrap().read_at(0, &mut bytes).unwrap();
        assert_eq!(&bytes, b"same");
    }
}

#[test]
fn streams() {
    let server = Server::start();
    for echo in server.echoes() {
        let (sender, receiver) = bindery_binder::stream(4);
        let back = echo.stream(&receiver).unwrap();
        let item = Serde(Point(1, "streamed".to_owned()));
        sender.send(&item).unwrap();
        assert_eq!(back.recv_timeout(crate::PATIENCE).unwrap(), Some(item));
    }
}

#[test]
fn androids_values() {
    let server = Server::start();
    let echoes = server.echoes();
    for_all(any::<(String, i32, Vec<u8>)>(), |(text, number, bytes)| {
        let bundle = Bundle::new().with(&text, number).with("token", Binder::token());
        let value = Values {
            persistable: PersistableBundle::new().with(&text, number),
            row: ContentValues::new().with(&text, bytes),
            intent: Intent::new().action(&text).extras(bundle.clone()),
            filter: IntentFilter::new().action(&text).priority(number),
            component: Some(ComponentName::new("org.example", ".Main")),
            uri: Uri::parse(&text),
            pending: Some(PendingIntent::from_binder(Binder::token())),
            list: vec![Value::Null, number.into(), text.clone().into()],
            map: [(text, bundle.clone().into())].into(),
            bundle,
        };
        for echo in &echoes {
            assert_eq!(echo.values(&value).unwrap(), value);
        }
    });
}
