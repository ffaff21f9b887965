//! Writing numbers, strings, arrays and references.

use ::bindery_binder::{Encode, Parcel, ParcelFileDescriptor};

use super::binder::bindery_binder;
use super::boundary::{Context, Data, Fd, Outcome, Text, attempt, need};
use crate::failure::Result;

/// The arguments or the results of a call, being written. It is lent to one callback, on one thread.
///
/// Writing returns no error. The first mistake, such as a null handle, spoils the parcel, and the
/// call then fails with `BINDERY_STATUS_BAD_PARCEL`.
pub type bindery_parcel = Parcel;

/// Writes values to `parcel`.
pub type bindery_write_fn = Option<extern "C" fn(context: Context, parcel: &mut bindery_parcel)>;

#[inline]
pub(super) fn write_with(parcel: &mut Parcel, write: bindery_write_fn, context: Context) {
    if let Some(write) = write {
        write(context, parcel);
    }
}

#[inline]
fn change(parcel: Option<&mut Parcel>, body: impl FnOnce(&mut Parcel) -> Result<()>) {
    let Some(parcel) = parcel else { return };
    if let Some(error) = attempt(|| body(parcel)) {
        parcel.fail(error.failure.into_parcel_error());
    }
}

/// Writes what `value` gives, or spoils the parcel with its error.
#[inline]
pub(super) fn put<T: Encode>(parcel: Option<&mut Parcel>, value: impl FnOnce() -> Result<T>) {
    change(parcel, |parcel| value().map(|value| parcel.write(&value)));
}

/// Spoils the parcel. It takes `error`, and does nothing if that is null.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_parcel_fail(parcel: Option<&mut bindery_parcel>, error: Outcome) {
    change(parcel, |_| error.map_or(Ok(()), |error| Err(error.failure)));
}

/// Writes a `boolean`.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_write_bool(parcel: Option<&mut bindery_parcel>, value: bool) {
    put(parcel, || Ok(value));
}

/// Writes a `byte`.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_write_int8(parcel: Option<&mut bindery_parcel>, value: i8) {
    put(parcel, || Ok(value));
}

/// Writes a `char`: one UTF-16 unit.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_write_char16(parcel: Option<&mut bindery_parcel>, value: u16) {
    put(parcel, || Ok(value));
}

/// Writes an `int`.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_write_int32(parcel: Option<&mut bindery_parcel>, value: i32) {
    put(parcel, || Ok(value));
}

/// Writes a `long`.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_write_int64(parcel: Option<&mut bindery_parcel>, value: i64) {
    put(parcel, || Ok(value));
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_write_float(parcel: Option<&mut bindery_parcel>, value: f32) {
    put(parcel, || Ok(value));
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_write_double(parcel: Option<&mut bindery_parcel>, value: f64) {
    put(parcel, || Ok(value));
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_write_string(parcel: Option<&mut bindery_parcel>, text: Text) {
    put(parcel, || text.get("text"));
}

/// Writes a `String` of `length` bytes, which may hold NULs and need not end with one.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_write_string_view(
    parcel: Option<&mut bindery_parcel>,
    text: Text,
    length: usize,
) {
    put(parcel, || text.with_length(length, "text"));
}

/// Writes an array of primitives or enums: `count` elements of `element_size` bytes each.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_write_array(
    parcel: Option<&mut bindery_parcel>,
    elements: Data,
    count: usize,
    element_size: usize,
) {
    change(parcel, |parcel| {
        let bytes = elements.bytes(count.saturating_mul(element_size), "elements")?;
        parcel.write_len(count);
        u8::encode_slice(bytes, parcel);
        Ok(())
    });
}

/// Begins any array, `List` or `Map`. Write its elements next; for a map, each key and its value. For
/// an `out` array this is all.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_write_count(parcel: Option<&mut bindery_parcel>, count: usize) {
    change(parcel, |parcel| {
        parcel.write_len(count);
        Ok(())
    });
}

/// Writes null, in place of any `@nullable` value.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_write_null(parcel: Option<&mut bindery_parcel>) {
    put(parcel, || Ok(None::<&str>));
}

/// Writes a parcelable, whose fields `write` gives in their order. For a union it gives the place of
/// one field as an `int`, counted from 0, and then that field.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_write_fields(
    parcel: Option<&mut bindery_parcel>,
    write: bindery_write_fn,
    context: Context,
) {
    change(parcel, |parcel| {
        parcel.write_sized(|block| write_with(block, write, context));
        Ok(())
    });
}

/// Writes an `IBinder`, an interface or a `Messenger`.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_write_binder(
    parcel: Option<&mut bindery_parcel>,
    binder: Option<&bindery_binder>,
) {
    put(parcel, || Ok(need(binder, "binder")?.get()));
}

/// Writes a duplicate of `fd`, as a `ParcelFileDescriptor`.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_write_fd(parcel: Option<&mut bindery_parcel>, fd: Fd) {
    put(parcel, || Ok(ParcelFileDescriptor::new(fd.duplicate()?)));
}
