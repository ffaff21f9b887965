//! What a bundle can hold.

use std::ffi::{c_int, c_void};
use std::os::fd::{AsFd, AsRawFd};

use ::bindery_binder::{Binder, ParcelFileDescriptor};
use bindery_proto::{ComponentName, FromValue, PendingIntent, Uri, Value};

use super::binder::bindery_binder;
use super::boundary::{Data, Fd, NewText, NewTextList, Out, Outcome, Text, TextList};
use super::boundary::{attempt, free, handle, need, or_zero};
use super::handle::Handle;
use super::intent::{component, offer_component};
use super::parcelable::bindery_parcelable;
use super::read::{bindery_reader, take};
use super::write::{bindery_parcel, put};
use crate::failure::Failure;

/// A value of any kind: what a bundle holds, and the element of AIDL's raw `List` and `Map`.
///
/// Each `bindery_value_new_` function gives null for a wrong argument, and whatever is then given that
/// null fails. Each `bindery_value_get_` function gives false or null for a value of another kind.
pub type bindery_value = Value;

/// The kinds of value. Later releases may add more.
#[repr(C)]
pub enum bindery_kind {
    /// A null handle, or a kind that this header does not know.
    Unknown = -1,
    Null = 0,
    Bool = 1,
    Int8 = 2,
    Char16 = 3,
    Int32 = 4,
    Int64 = 5,
    Float = 6,
    Double = 7,
    String = 8,
    ByteArray = 9,
    BoolArray = 10,
    Int32Array = 11,
    Int64Array = 12,
    FloatArray = 13,
    DoubleArray = 14,
    StringArray = 15,
    List = 16,
    Map = 17,
    Bundle = 18,
    PersistableBundle = 19,
    Intent = 20,
    Uri = 21,
    ComponentName = 22,
    PendingIntent = 23,
    Binder = 24,
    Fd = 25,
    Parcelable = 26,
}

use bindery_kind as Kind;

/// A `bindery_kind`.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_value_get_kind(value: Option<&bindery_value>) -> i32 {
    let kind = match value {
        Some(Value::Null) => Kind::Null,
        Some(Value::Bool(_)) => Kind::Bool,
        Some(Value::Byte(_)) => Kind::Int8,
        Some(Value::Char(_)) => Kind::Char16,
        Some(Value::Int(_)) => Kind::Int32,
        Some(Value::Long(_)) => Kind::Int64,
        Some(Value::Float(_)) => Kind::Float,
        Some(Value::Double(_)) => Kind::Double,
        Some(Value::String(_)) => Kind::String,
        Some(Value::Bytes(_)) => Kind::ByteArray,
        Some(Value::BoolArray(_)) => Kind::BoolArray,
        Some(Value::IntArray(_)) => Kind::Int32Array,
        Some(Value::LongArray(_)) => Kind::Int64Array,
        Some(Value::FloatArray(_)) => Kind::FloatArray,
        Some(Value::DoubleArray(_)) => Kind::DoubleArray,
        Some(Value::StringArray(_)) => Kind::StringArray,
        Some(Value::List(_)) => Kind::List,
        Some(Value::Map(_)) => Kind::Map,
        Some(Value::Bundle(_)) => Kind::Bundle,
        Some(Value::PersistableBundle(_)) => Kind::PersistableBundle,
        Some(Value::Intent(_)) => Kind::Intent,
        Some(Value::Uri(_)) => Kind::Uri,
        Some(Value::ComponentName(_)) => Kind::ComponentName,
        Some(Value::PendingIntent(_)) => Kind::PendingIntent,
        Some(Value::Binder(_)) => Kind::Binder,
        Some(Value::FileDescriptor(_)) => Kind::Fd,
        Some(Value::Parcelable(_)) => Kind::Parcelable,
        _ => Kind::Unknown,
    };
    kind as i32
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_value_clone(
    value: Option<&bindery_value>,
) -> Option<Handle<bindery_value>> {
    handle(|| value.cloned())
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_value_free(value: Option<Handle<bindery_value>>) {
    free(value);
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_value_equals(
    left: Option<&bindery_value>,
    right: Option<&bindery_value>,
) -> bool {
    or_zero(|| Some(left == right))
}

/// The value as text for people.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_value_to_string(value: Option<&bindery_value>) -> NewText {
    or_zero(|| Some(NewText::new(&value?.to_string())))
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_write_value(
    parcel: Option<&mut bindery_parcel>,
    value: Option<&bindery_value>,
) {
    put(parcel, || need(value, "value"));
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_read_value(
    reader: Option<&mut bindery_reader>,
    value: Out<Option<Handle<bindery_value>>>,
) -> Outcome {
    value.create(|| take(reader))
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_value_new_null() -> Option<Handle<bindery_value>> {
    handle(|| Some(Value::Null))
}

fn content<'a, T: FromValue<'a, Value>>(value: Option<&'a Value>) -> Option<T> {
    T::from_value(value?)
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_value_new_bool(content: bool) -> Option<Handle<bindery_value>> {
    handle(|| Some(content.into()))
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_value_get_bool(value: Option<&bindery_value>, result: Out<bool>) -> bool {
    result.offer_some(content(value))
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_value_new_int8(content: i8) -> Option<Handle<bindery_value>> {
    handle(|| Some(content.into()))
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_value_get_int8(value: Option<&bindery_value>, result: Out<i8>) -> bool {
    result.offer_some(content(value))
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_value_new_char16(content: u16) -> Option<Handle<bindery_value>> {
    handle(|| Some(content.into()))
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_value_get_char16(
    value: Option<&bindery_value>,
    result: Out<u16>,
) -> bool {
    result.offer_some(content(value))
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_value_new_int32(content: i32) -> Option<Handle<bindery_value>> {
    handle(|| Some(content.into()))
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_value_get_int32(value: Option<&bindery_value>, result: Out<i32>) -> bool {
    result.offer_some(content(value))
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_value_new_int64(content: i64) -> Option<Handle<bindery_value>> {
    handle(|| Some(content.into()))
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_value_get_int64(value: Option<&bindery_value>, result: Out<i64>) -> bool {
    result.offer_some(content(value))
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_value_new_float(content: f32) -> Option<Handle<bindery_value>> {
    handle(|| Some(content.into()))
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_value_get_float(value: Option<&bindery_value>, result: Out<f32>) -> bool {
    result.offer_some(content(value))
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_value_new_double(content: f64) -> Option<Handle<bindery_value>> {
    handle(|| Some(content.into()))
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_value_get_double(
    value: Option<&bindery_value>,
    result: Out<f64>,
) -> bool {
    result.offer_some(content(value))
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_value_new_string(text: Text) -> Option<Handle<bindery_value>> {
    handle(|| Some(text.get("text").ok()?.into()))
}

/// A string of `length` bytes, which may hold NULs and need not end with one.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_value_new_string_view(
    text: Text,
    length: usize,
) -> Option<Handle<bindery_value>> {
    handle(|| Some(text.with_length(length, "text").ok()?.into()))
}

/// A copy of a string. `length` may be null.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_value_get_string(
    value: Option<&bindery_value>,
    length: Out<usize>,
) -> NewText {
    let text = content::<&str>(value);
    length.offer(text.map_or(0, str::len));
    text.map(if length.is_wanted() { NewText::with_nuls } else { NewText::new }).unwrap_or_default()
}

/// An array of a `bindery_kind` from `BINDERY_KIND_BYTE_ARRAY` to `BINDERY_KIND_DOUBLE_ARRAY`.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_value_new_array(
    kind: i32,
    elements: Data,
    count: usize,
) -> Option<Handle<bindery_value>> {
    let is = |other: Kind| kind == other as i32;
    handle(|| match () {
        () if is(Kind::ByteArray) => Some(elements.bytes(count, "elements").ok()?.to_vec().into()),
        () if is(Kind::BoolArray) => Some(elements.numbers(count, |[byte]| byte != 0)?.into()),
        () if is(Kind::Int32Array) => Some(elements.numbers(count, i32::from_ne_bytes)?.into()),
        () if is(Kind::Int64Array) => Some(elements.numbers(count, i64::from_ne_bytes)?.into()),
        () if is(Kind::FloatArray) => Some(elements.numbers(count, f32::from_ne_bytes)?.into()),
        () if is(Kind::DoubleArray) => Some(elements.numbers(count, f64::from_ne_bytes)?.into()),
        () => None,
    })
}

/// The elements of such an array, which live as long as the value.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_value_get_array(
    value: Option<&bindery_value>,
    kind: i32,
    count: Out<usize>,
) -> *const c_void {
    fn span<T>(elements: &[T]) -> (*const c_void, usize) {
        (elements.as_ptr().cast(), elements.len())
    }
    let (start, length) = match value.filter(|_| bindery_value_get_kind(value) == kind) {
        Some(Value::Bytes(elements)) => span(elements),
        Some(Value::BoolArray(elements)) => span(elements),
        Some(Value::IntArray(elements)) => span(elements),
        Some(Value::LongArray(elements)) => span(elements),
        Some(Value::FloatArray(elements)) => span(elements),
        Some(Value::DoubleArray(elements)) => span(elements),
        _ => (std::ptr::null(), 0),
    };
    count.offer(length);
    start
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_value_new_string_array(texts: TextList) -> Option<Handle<bindery_value>> {
    handle(|| {
        let texts = texts.get("texts").ok()?;
        Some(Value::StringArray(texts.into_iter().map(str::to_owned).collect()))
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_value_get_string_array(value: Option<&bindery_value>) -> NewTextList {
    content::<&[String]>(value).map(NewTextList::new).unwrap_or_default()
}

/// An empty list.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_value_new_list() -> Option<Handle<bindery_value>> {
    handle(|| Some(Value::List(Vec::new())))
}

/// Adds to a list. It takes `element`.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_value_append(
    list: Option<&mut bindery_value>,
    element: Option<Handle<bindery_value>>,
) -> Outcome {
    attempt(|| match need(list, "list")? {
        Value::List(list) => {
            need(element, "element").map(|element| list.push(element.into_inner()))
        }
        other => Err(Failure::bad_argument(format!("{other} is no list"))),
    })
}

/// One element of a list, which lives until the list is changed. Null beyond its end.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_value_get_element(
    list: Option<&bindery_value>,
    index: usize,
) -> Option<&bindery_value> {
    content::<&[Value]>(list)?.get(index)
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_value_new_uri(uri: Text) -> Option<Handle<bindery_value>> {
    handle(|| Some(Uri::parse(uri.get("uri").ok()?).into()))
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_value_get_uri(value: Option<&bindery_value>) -> NewText {
    content::<&Uri>(value).map(|uri| NewText::new(uri.as_str())).unwrap_or_default()
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_value_new_component_name(
    package: Text,
    class_name: Text,
) -> Option<Handle<bindery_value>> {
    handle(|| Some(component(package, class_name).ok()?.into()))
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_value_get_component_name(
    value: Option<&bindery_value>,
    package: Out<NewText>,
    class_name: Out<NewText>,
) -> bool {
    offer_component(content::<&ComponentName>(value), package, class_name)
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_value_new_binder(
    binder: Option<&bindery_binder>,
) -> Option<Handle<bindery_value>> {
    handle(|| Some(binder?.get().clone().into()))
}

/// A new handle.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_value_get_binder(
    value: Option<&bindery_value>,
) -> Option<Handle<bindery_binder>> {
    handle(|| Some(content::<Binder>(value)?.into()))
}

/// A `PendingIntent`, from the reference that stands for it.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_value_new_pending_intent(
    target: Option<&bindery_binder>,
) -> Option<Handle<bindery_value>> {
    handle(|| Some(PendingIntent::from_binder(target?.get().clone()).into()))
}

/// A new handle.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_value_get_pending_intent(
    value: Option<&bindery_value>,
) -> Option<Handle<bindery_binder>> {
    handle(|| Some(content::<&PendingIntent>(value)?.as_binder().clone().into()))
}

/// A duplicate of `fd`.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_value_new_fd(fd: Fd) -> Option<Handle<bindery_value>> {
    handle(|| Some(ParcelFileDescriptor::new(fd.duplicate().ok()?).into()))
}

/// The descriptor, which stays the value's; or -1.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_value_get_fd(value: Option<&bindery_value>) -> c_int {
    content::<&ParcelFileDescriptor>(value).map_or(-1, |fd| fd.as_fd().as_raw_fd())
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_value_new_parcelable(
    parcelable: Option<&bindery_parcelable>,
) -> Option<Handle<bindery_value>> {
    handle(|| Some(parcelable?.clone().into()))
}

/// It lives as long as the value.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_value_get_parcelable(
    value: Option<&bindery_value>,
) -> Option<&bindery_parcelable> {
    content(value)
}
