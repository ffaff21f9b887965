//! Intents, their filters, and what they are made of.

use bindery_proto::{
    ComponentName, Intent, IntentFilter, IntentFlags, PatternMatcher, PendingIntent, Uri, Value,
};

use super::binder::bindery_binder;
use super::boundary::{NewText, NewTextList, Out, Outcome, Text};
use super::boundary::{attempt, free, handle, need, or_zero};
use super::bundle::bindery_bundle;
use super::handle::Handle;
use super::read::{bindery_reader, take};
use super::value::bindery_value;
use super::write::{bindery_parcel, put};
use crate::failure::{Failure, Result};

/// An `Intent`: something to do, or something that has happened. Its getters give null for a part
/// that it lacks.
pub type bindery_intent = Intent;

/// Leaves the intent as it was if `change` fails. The extras stay where they are, since the caller
/// may hold pointers to their values.
fn change_intent(
    intent: Option<&mut Intent>,
    change: impl FnOnce(Intent) -> Result<Intent>,
) -> Outcome {
    attempt(|| {
        let intent = need(intent, "intent")?;
        let extras = std::mem::take(intent.extras_mut());
        let outcome = change(intent.clone()).map(|changed| *intent = changed);
        *intent.extras_mut() = extras;
        outcome
    })
}

/// Leaves the filter as it was if `change` fails.
fn change_filter(
    filter: Option<&mut IntentFilter>,
    change: impl FnOnce(IntentFilter) -> Result<IntentFilter>,
) -> Outcome {
    attempt(|| {
        let filter = need(filter, "filter")?;
        *filter = change(filter.clone())?;
        Ok(())
    })
}

fn copy(text: Option<&str>) -> NewText {
    text.map(NewText::new).unwrap_or_default()
}

pub(super) fn component(package: Text, class_name: Text) -> Result<ComponentName> {
    Ok(ComponentName::new(package.get("package")?, class_name.get("class_name")?))
}

pub(super) fn offer_component(
    name: Option<&ComponentName>,
    package: Out<NewText>,
    class_name: Out<NewText>,
) -> bool {
    package.offer_text(name.map(ComponentName::package));
    class_name.offer_text(name.map(ComponentName::class));
    name.is_some()
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_intent_new() -> Option<Handle<bindery_intent>> {
    handle(|| Some(Intent::new()))
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_intent_clone(
    intent: Option<&bindery_intent>,
) -> Option<Handle<bindery_intent>> {
    handle(|| intent.cloned())
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_intent_free(intent: Option<Handle<bindery_intent>>) {
    free(intent);
}

/// Whether all parts are equal, also the flags and the extras.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_intent_equals(
    left: Option<&bindery_intent>,
    right: Option<&bindery_intent>,
) -> bool {
    or_zero(|| Some(left == right))
}

/// The intent as text for people.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_intent_to_string(intent: Option<&bindery_intent>) -> NewText {
    or_zero(|| Some(NewText::new(&intent?.to_string())))
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_intent_set_action(
    intent: Option<&mut bindery_intent>,
    action: Text,
) -> Outcome {
    change_intent(intent, |intent| Ok(intent.action(action.get("action")?)))
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_intent_get_action(intent: Option<&bindery_intent>) -> NewText {
    copy(intent.and_then(Intent::get_action))
}

/// As on Android, it clears the type.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_intent_set_data(
    intent: Option<&mut bindery_intent>,
    uri: Text,
) -> Outcome {
    change_intent(intent, |intent| Ok(intent.data(uri.get("uri")?)))
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_intent_get_data(intent: Option<&bindery_intent>) -> NewText {
    copy(intent.and_then(Intent::get_data).map(Uri::as_str))
}

/// As on Android, it clears the data.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_intent_set_type(
    intent: Option<&mut bindery_intent>,
    mime_type: Text,
) -> Outcome {
    change_intent(intent, |intent| Ok(intent.mime_type(mime_type.get("mime_type")?)))
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_intent_get_type(intent: Option<&bindery_intent>) -> NewText {
    copy(intent.and_then(Intent::get_type))
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_intent_set_data_and_type(
    intent: Option<&mut bindery_intent>,
    uri: Text,
    mime_type: Text,
) -> Outcome {
    change_intent(intent, |intent| {
        Ok(intent.data_and_type(uri.get("uri")?, mime_type.get("mime_type")?))
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_intent_set_identifier(
    intent: Option<&mut bindery_intent>,
    identifier: Text,
) -> Outcome {
    change_intent(intent, |intent| Ok(intent.identifier(identifier.get("identifier")?)))
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_intent_get_identifier(intent: Option<&bindery_intent>) -> NewText {
    copy(intent.and_then(Intent::get_identifier))
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_intent_set_package(
    intent: Option<&mut bindery_intent>,
    package: Text,
) -> Outcome {
    change_intent(intent, |intent| Ok(intent.package(package.get("package")?)))
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_intent_get_package(intent: Option<&bindery_intent>) -> NewText {
    copy(intent.and_then(Intent::get_package))
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_intent_add_category(
    intent: Option<&mut bindery_intent>,
    category: Text,
) -> Outcome {
    change_intent(intent, |intent| Ok(intent.category(category.get("category")?)))
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_intent_get_categories(intent: Option<&bindery_intent>) -> NewTextList {
    or_zero(|| Some(NewTextList::new(intent?.get_categories())))
}

/// A class that starts with a dot gets the package in front.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_intent_set_component(
    intent: Option<&mut bindery_intent>,
    package: Text,
    class_name: Text,
) -> Outcome {
    change_intent(intent, |intent| Ok(intent.class(component(package, class_name)?)))
}

/// Says whether it names a component. Either pointer may be null.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_intent_get_component(
    intent: Option<&bindery_intent>,
    package: Out<NewText>,
    class_name: Out<NewText>,
) -> bool {
    offer_component(intent.and_then(Intent::get_component), package, class_name)
}

/// Replaces the flags, which have Android's values.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_intent_set_flags(
    intent: Option<&mut bindery_intent>,
    flags: i32,
) -> Outcome {
    attempt(|| need(intent, "intent").map(|it| it.set_flags(IntentFlags::from_bits_retain(flags))))
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_intent_get_flags(intent: Option<&bindery_intent>) -> i32 {
    intent.map_or(0, |intent| intent.get_flags().bits())
}

/// The extras, which are part of the intent.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_intent_get_extras(
    intent: Option<&bindery_intent>,
) -> Option<&bindery_bundle> {
    intent.map(Intent::get_extras)
}

/// The same, to be changed.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_intent_edit_extras(
    intent: Option<&mut bindery_intent>,
) -> Option<&mut bindery_bundle> {
    intent.map(Intent::extras_mut)
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_value_new_intent(
    intent: Option<&bindery_intent>,
) -> Option<Handle<bindery_value>> {
    handle(|| Some(intent?.clone().into()))
}

/// It lives as long as the value.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_value_get_intent(
    value: Option<&bindery_value>,
) -> Option<&bindery_intent> {
    match value? {
        Value::Intent(intent) => Some(intent),
        _ => None,
    }
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_write_intent(
    parcel: Option<&mut bindery_parcel>,
    intent: Option<&bindery_intent>,
) {
    put(parcel, || need(intent, "intent"));
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_read_intent(
    reader: Option<&mut bindery_reader>,
    intent: Out<Option<Handle<bindery_intent>>>,
) -> Outcome {
    intent.create(|| take(reader))
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_write_uri(parcel: Option<&mut bindery_parcel>, uri: Text) {
    put(parcel, || uri.get("uri").map(Uri::parse));
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_read_uri(
    reader: Option<&mut bindery_reader>,
    uri: Out<NewText>,
) -> Outcome {
    uri.fill(|| Ok(NewText::new(take::<Uri>(reader)?.as_str())))
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_write_component_name(
    parcel: Option<&mut bindery_parcel>,
    package: Text,
    class_name: Text,
) {
    put(parcel, || component(package, class_name));
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_read_component_name(
    reader: Option<&mut bindery_reader>,
    package: Out<NewText>,
    class_name: Out<NewText>,
) -> Outcome {
    attempt(|| {
        let name = take::<ComponentName>(reader);
        offer_component(name.as_ref().ok(), package, class_name);
        name.map(drop)
    })
}

/// Writes a `PendingIntent`, from the reference that stands for it.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_write_pending_intent(
    parcel: Option<&mut bindery_parcel>,
    target: Option<&bindery_binder>,
) {
    put(parcel, || Ok(PendingIntent::from_binder(need(target, "target")?.get().clone())));
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_read_pending_intent(
    reader: Option<&mut bindery_reader>,
    target: Out<Option<Handle<bindery_binder>>>,
) -> Outcome {
    target.create(|| Ok(take::<PendingIntent>(reader)?.as_binder().clone().into()))
}

/// An `IntentFilter`: the intents that a component wants.
pub type bindery_filter = IntentFilter;

/// How a pattern is read. The numbers are those of Android's `PatternMatcher`.
#[repr(C)]
pub enum bindery_pattern {
    /// As the whole text.
    Literal = 0,
    /// As its beginning.
    Prefix = 1,
    /// `.` is any character, `*` repeats the one before, and a backslash escapes.
    SimpleGlob = 2,
    /// The same, with sets in `[]`, `+`, and counts in `{}`.
    AdvancedGlob = 3,
    /// As its end.
    Suffix = 4,
}

fn matcher(pattern: Text, kind: i32) -> Result<PatternMatcher> {
    let (pattern, is) = (pattern.get("pattern")?, |other: bindery_pattern| kind == other as i32);
    match pattern {
        _ if is(bindery_pattern::Literal) => Ok(PatternMatcher::literal(pattern)),
        _ if is(bindery_pattern::Prefix) => Ok(PatternMatcher::prefix(pattern)),
        _ if is(bindery_pattern::SimpleGlob) => Ok(PatternMatcher::glob(pattern)),
        _ if is(bindery_pattern::AdvancedGlob) => Ok(PatternMatcher::advanced_glob(pattern)),
        _ if is(bindery_pattern::Suffix) => Ok(PatternMatcher::suffix(pattern)),
        _ => Err(Failure::bad_argument(format!("{kind} is no kind of pattern; they are 0 to 4"))),
    }
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_filter_new() -> Option<Handle<bindery_filter>> {
    handle(|| Some(IntentFilter::new()))
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_filter_clone(
    filter: Option<&bindery_filter>,
) -> Option<Handle<bindery_filter>> {
    handle(|| filter.cloned())
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_filter_free(filter: Option<Handle<bindery_filter>>) {
    free(filter);
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_filter_equals(
    left: Option<&bindery_filter>,
    right: Option<&bindery_filter>,
) -> bool {
    left == right
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_filter_add_action(
    filter: Option<&mut bindery_filter>,
    action: Text,
) -> Outcome {
    change_filter(filter, |filter| Ok(filter.action(action.get("action")?)))
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_filter_add_category(
    filter: Option<&mut bindery_filter>,
    category: Text,
) -> Outcome {
    change_filter(filter, |filter| Ok(filter.category(category.get("category")?)))
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_filter_add_scheme(
    filter: Option<&mut bindery_filter>,
    scheme: Text,
) -> Outcome {
    change_filter(filter, |filter| Ok(filter.scheme(scheme.get("scheme")?)))
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_filter_add_type(
    filter: Option<&mut bindery_filter>,
    mime_type: Text,
) -> Outcome {
    change_filter(filter, |filter| Ok(filter.mime_type(mime_type.get("mime_type")?)?))
}

/// A `port` of -1 stands for any.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_filter_add_authority(
    filter: Option<&mut bindery_filter>,
    host: Text,
    port: i32,
) -> Outcome {
    change_filter(filter, |filter| match u16::try_from(port).ok() {
        None if port != -1 => {
            Err(Failure::bad_argument(format!("the port {port} is not in -1 to 65535")))
        }
        port => Ok(filter.authority(host.get("host")?, port)),
    })
}

/// `kind` is a `bindery_pattern`.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_filter_add_path(
    filter: Option<&mut bindery_filter>,
    pattern: Text,
    kind: i32,
) -> Outcome {
    change_filter(filter, |filter| Ok(filter.path(matcher(pattern, kind)?)))
}

/// `kind` is a `bindery_pattern`.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_filter_add_scheme_specific_part(
    filter: Option<&mut bindery_filter>,
    pattern: Text,
    kind: i32,
) -> Outcome {
    change_filter(filter, |filter| Ok(filter.scheme_specific_part(matcher(pattern, kind)?)))
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_filter_set_priority(
    filter: Option<&mut bindery_filter>,
    priority: i32,
) -> Outcome {
    change_filter(filter, |filter| Ok(filter.priority(priority)))
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_filter_get_priority(filter: Option<&bindery_filter>) -> i32 {
    filter.map_or(0, IntentFilter::get_priority)
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_filter_get_actions(filter: Option<&bindery_filter>) -> NewTextList {
    or_zero(|| Some(NewTextList::new(filter?.get_actions())))
}

/// Whether the filter wants the intent.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_filter_matches(
    filter: Option<&bindery_filter>,
    intent: Option<&bindery_intent>,
) -> bool {
    or_zero(|| Some(filter?.matches(intent?, None).is_some()))
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_write_filter(
    parcel: Option<&mut bindery_parcel>,
    filter: Option<&bindery_filter>,
) {
    put(parcel, || need(filter, "filter"));
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_read_filter(
    reader: Option<&mut bindery_reader>,
    filter: Out<Option<Handle<bindery_filter>>>,
) -> Outcome {
    filter.create(|| take(reader))
}
