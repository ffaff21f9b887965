//! Reads the ways in which a file of values names resources and attributes.

use roxmltree::Node;

use crate::value::{FRAMEWORK_PREFIX, Name, Reference, Value};

const FRAMEWORK_NAMESPACES: [&str; 2] = [
    "http://schemas.android.com/apk/res/android",
    "http://schemas.android.com/apk/prv/res/android",
];

/// Whether a resource may be called this.
pub(super) fn check(name: &str) -> Result<(), String> {
    let is_sound = name.starts_with(|first| unicode_ident::is_xid_start(first) || first == '_')
        && name.chars().all(|each| unicode_ident::is_xid_continue(each) || ".-".contains(each));
    if is_sound { Ok(()) } else { Err(not_a_name(name)) }
}

pub(super) fn not_a_name(name: &str) -> String {
    format!("{name:?} is not a name: a letter or _, and then letters, digits, _, . and -")
}

/// `@color/paper`, `?attr/accent` or `@null`. Anything else that starts like those is text.
pub(super) fn reference(text: &str, element: Option<Node<'_, '_>>) -> Option<Value> {
    if let "@null" | "@empty" = text {
        return Some(Value::Null);
    }
    if let Some(name) = text.strip_prefix('?') {
        return attribute(name, element).map(Value::Attribute);
    }
    let text = without_alias(text.starts_with('@').then_some(text)?, element);
    Reference::parse(&text).map(|reference| Value::Reference(reference.key()))
}

/// `colorAccent` or `android:colorAccent`, from any way of writing those.
pub(super) fn attribute(text: &str, element: Option<Node<'_, '_>>) -> Option<String> {
    let (in_framework, name) = of_type("attr", text.trim_start_matches('*'), element)?;
    Some(if in_framework { format!("{FRAMEWORK_PREFIX}{name}") } else { name })
}

/// The key of `Big`, `@style/Big`, `android:Theme` or `@android:style/Theme`.
pub(super) fn parent(text: &str, element: Option<Node<'_, '_>>) -> Option<String> {
    let (in_framework, name) = of_type("style", text.trim_start_matches(['@', '?', '*']), element)?;
    Some(Reference { in_framework, type_name: "style", name: &name }.key())
}

/// Whether it is the framework's, and its name. It need not say its type.
fn of_type(wanted: &str, text: &str, element: Option<Node<'_, '_>>) -> Option<(bool, String)> {
    let text = without_alias(text, element);
    let Name { in_framework, type_name, name } = Name::split(&text)?;
    let is_sound = type_name.is_none_or(|written| written == wanted) && check(name).is_ok();
    is_sound.then(|| (in_framework, name.to_owned()))
}

/// With `xmlns`, a file can give the framework a name of its own.
fn without_alias(text: &str, element: Option<Node<'_, '_>>) -> String {
    let Some((before, after)) = text.split_once(':') else { return text.to_owned() };
    let alias = before.rsplit(['@', '*', '+', '/']).next().unwrap_or_default();
    match element.and_then(|it| it.lookup_namespace_uri(Some(alias))) {
        Some(namespace) if FRAMEWORK_NAMESPACES.contains(&namespace) => {
            format!("{}{FRAMEWORK_PREFIX}{after}", &before[..before.len() - alias.len()])
        }
        _ => text.to_owned(),
    }
}
