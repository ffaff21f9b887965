use super::MatchQuality::{Empty, Host, Path, Port, Scheme, SchemeSpecificPart, Type};
use super::*;
use crate::PatternMatcher;

fn match_uri(filter: &IntentFilter, uri: &str) -> Option<MatchQuality> {
    filter.matches(&Intent::new().data(uri), None)
}

fn typed(mime_type: &str) -> IntentFilter {
    IntentFilter::new().mime_type(mime_type).unwrap()
}

#[test]
fn an_intent_prints_as_on_android() {
    let intent = Intent::new()
        .action("go\x1b[2J")
        .category("b")
        .category("a")
        .data_and_type("content://x/1", "text/plain")
        .flags(IntentFlags::ACTIVITY_NEW_TASK)
        .package("p.q")
        .class(ComponentName::new("p.q", ".Main"))
        .extra("k", 1);
    assert_eq!(
        intent.to_string(),
        "Intent { act=go\\u{1b}[2J cat=[a,b] dat=content://x/1 typ=text/plain flg=0x10000000 \
         pkg=p.q cmp=p.q/.Main (has extras) }"
    );
}

#[test]
fn filter_equality_ignores_only_flags_and_extras() {
    let base = Intent::new().action("a").category("x").category("y");
    let same = Intent::new().category("y").category("x").category("y").action("a");
    assert!(base.filter_equals(&same.extra("k", 1).flags(IntentFlags::ACTIVITY_CLEAR_TOP)));
    let others = [
        base.clone().action("b"),
        base.clone().data("a:b"),
        base.clone().mime_type("a/b"),
        base.clone().identifier("i"),
        base.clone().package("p"),
        base.clone().category("z"),
        base.clone().component("p/.C").unwrap(),
    ];
    assert!(others.iter().all(|other| !base.filter_equals(other)));
}

#[test]
fn data_and_type_clear_each_other() {
    assert_eq!(Intent::new().mime_type("a/b").data("x:y").get_type(), None);
    assert_eq!(Intent::new().data("x:y").mime_type("a/b").get_data(), None);
}

#[test]
fn the_action_and_every_category_must_be_listed() {
    let filter = IntentFilter::new().action("a").category("x").category("y");
    assert_eq!(filter.matches(&Intent::new().action("a").category("x"), None), Some(Empty));
    assert_eq!(filter.matches(&Intent::new(), None), Some(Empty));
    assert_eq!(filter.matches(&Intent::new().action("A"), None), None);
    assert_eq!(filter.matches(&Intent::new().action("a").category("z"), None), None);
}

#[test]
fn a_type_is_needed_on_both_sides_or_on_neither() {
    assert_eq!(match_uri(&IntentFilter::new(), "a:b"), None);
    assert_eq!(IntentFilter::new().matches(&Intent::new(), Some("a/b")), None);
    assert_eq!(typed("*/*").matches(&Intent::new(), None), None);
    let untyped = IntentFilter::new().scheme("content");
    assert_eq!(untyped.matches(&Intent::new().data("content://a"), Some("a/b")), None);
}

#[test]
fn a_typed_filter_without_schemes_takes_local_data() {
    let matches = |uri| typed("a/b").matches(&Intent::new().data_and_type(uri, "a/b"), None);
    assert_eq!(matches("content://x"), Some(Type));
    assert_eq!(matches("file:///x"), Some(Type));
    assert_eq!(matches("http://x"), None);
}

#[test]
fn wildcard_types_work_on_either_side() {
    for (one, other, expected) in [
        ("a/b", "a/*", true),
        ("a/b", "*/*", true),
        ("a/*", "a/*", true),
        ("a/*", "ab/c", false),
        ("a/b", "A/b", false),
    ] {
        assert_eq!(typed(one).matches(&Intent::new(), Some(other)).is_some(), expected);
        assert_eq!(typed(other).matches(&Intent::new(), Some(one)).is_some(), expected);
    }
    assert_eq!(IntentFilter::new().mime_type("a"), Err(ValueError::MimeType("a".into())));
}

#[test]
fn hosts_need_a_scheme_and_paths_a_host() {
    let no_host = IntentFilter::new().scheme("s").path(PatternMatcher::literal("/p"));
    assert_eq!(match_uri(&no_host, "s://h/other"), Some(Scheme));
    let no_scheme = typed("a/b").authority("h", None);
    assert_eq!(no_scheme.matches(&Intent::new().data("content://x"), Some("a/b")), Some(Type));
    assert_eq!(match_uri(&no_host.authority("h", None), "s://h/p"), Some(Path));
}

#[test]
fn hosts_ignore_case_and_a_listed_port_must_be_stated() {
    let filter =
        IntentFilter::new().scheme("s").authority("*.A.org", None).authority("b", Some(80));
    assert_eq!(match_uri(&filter, "s://WWW.a.org:1"), Some(Host));
    assert_eq!(match_uri(&filter, "s://b:80"), Some(Port));
    for refused in ["s://a.org", "s://b", "s://b:81", "S://b:80", "s:b"] {
        assert_eq!(match_uri(&filter, refused), None, "{refused}");
    }
}

#[test]
fn a_scheme_specific_part_narrows_an_opaque_uri() {
    let part = PatternMatcher::prefix("org.");
    let filter = IntentFilter::new().scheme("package").scheme_specific_part(part);
    assert_eq!(match_uri(&filter, "package:org.a"), Some(SchemeSpecificPart));
    assert_eq!(match_uri(&filter, "package:com.a"), None);
}
