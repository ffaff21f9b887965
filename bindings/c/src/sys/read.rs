//! Reading numbers, strings, arrays and references.

use std::borrow::Cow;
use std::ffi::{c_char, c_int};
use std::os::fd::IntoRawFd;

use ::bindery_binder::{Binder, Decode, ParcelError, ParcelFileDescriptor, ParcelReader};

use super::binder::bindery_binder;
use super::boundary::{Context, NewText, Out, Outcome, Space, attempt, need, relay};
use super::handle::Handle;
use crate::failure::{Failure, Result};

/// The arguments or the results of a call, being read in the order of their writing. It is lent to
/// one callback, on one thread.
pub struct bindery_reader<'a, 'p> {
    parcel: &'a mut ParcelReader<'p>,
    /// What views point to in a large parcel, whose own memory the sender can still change.
    copies: &'a mut Vec<Vec<u8>>,
}

impl<'p> bindery_reader<'_, 'p> {
    #[inline]
    pub(super) fn lend<T>(
        parcel: &mut ParcelReader<'p>,
        body: impl FnOnce(&mut bindery_reader<'_, 'p>) -> T,
    ) -> T {
        body(&mut bindery_reader { parcel, copies: &mut Vec::new() })
    }

    #[inline]
    fn view(&mut self, bytes: Cow<'p, [u8]>, length: &Out<usize>) -> Result<*const u8> {
        // Most callers copy it.
        self.parcel.charge(bytes.len())?;
        let start = bytes.as_ptr();
        length.offer(bytes.len());
        if let Cow::Owned(copy) = bytes {
            self.copies.push(copy);
        }
        Ok(start)
    }
}

/// Reads values from `reader`. The function that called it passes its error on.
pub type bindery_read_fn =
    Option<extern "C" fn(context: Context, reader: &mut bindery_reader) -> Outcome>;

#[inline]
pub(super) fn read_with(
    parcel: &mut ParcelReader<'_>,
    read: bindery_read_fn,
    context: Context,
) -> Outcome {
    let read = read?;
    bindery_reader::lend(parcel, |reader| read(context, reader))
}

#[inline]
pub(super) fn take<T: Decode>(reader: Option<&mut bindery_reader>) -> Result<T> {
    Ok(need(reader, "reader")?.parcel.read()?)
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_read_bool(
    reader: Option<&mut bindery_reader>,
    value: Out<bool>,
) -> Outcome {
    value.fill(|| take(reader))
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_read_int8(
    reader: Option<&mut bindery_reader>,
    value: Out<i8>,
) -> Outcome {
    value.fill(|| take(reader))
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_read_char16(
    reader: Option<&mut bindery_reader>,
    value: Out<u16>,
) -> Outcome {
    value.fill(|| take(reader))
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_read_int32(
    reader: Option<&mut bindery_reader>,
    value: Out<i32>,
) -> Outcome {
    value.fill(|| take(reader))
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_read_int64(
    reader: Option<&mut bindery_reader>,
    value: Out<i64>,
) -> Outcome {
    value.fill(|| take(reader))
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_read_float(
    reader: Option<&mut bindery_reader>,
    value: Out<f32>,
) -> Outcome {
    value.fill(|| take(reader))
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_read_double(
    reader: Option<&mut bindery_reader>,
    value: Out<f64>,
) -> Outcome {
    value.fill(|| take(reader))
}

/// Reads a `String` into new memory. One that holds a NUL is an error.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_read_string(
    reader: Option<&mut bindery_reader>,
    text: Out<NewText>,
) -> Outcome {
    text.fill(|| {
        let parcel = &mut need(reader, "reader")?.parcel;
        let text = parcel.read_str()?;
        if let Some(at) = text.find('\0') {
            let error = ParcelError::invalid(format!("a string has a NUL at byte {at}"));
            return Err(Failure::Binder(error.into()));
        }
        parcel.charge(text.len())?;
        Ok(NewText::new(&text))
    })
}

/// Reads a `String` in place. It does not end with a NUL, and is valid until the handler or the
/// outermost `bindery_read_fn` returns.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_read_string_view(
    reader: Option<&mut bindery_reader>,
    text: Out<*const c_char>,
    length: Out<usize>,
) -> Outcome {
    length.offer(0);
    text.fill(|| {
        let reader = need(reader, "reader")?;
        let bytes = match reader.parcel.read_str()? {
            Cow::Borrowed(text) => Cow::Borrowed(text.as_bytes()),
            Cow::Owned(text) => Cow::Owned(text.into_bytes()),
        };
        Ok(reader.view(bytes, &length)?.cast())
    })
}

/// Reads a `byte[]` in place, as `bindery_read_string_view` does.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_read_bytes_view(
    reader: Option<&mut bindery_reader>,
    bytes: Out<*const u8>,
    length: Out<usize>,
) -> Outcome {
    length.offer(0);
    bytes.fill(|| {
        let reader = need(reader, "reader")?;
        let bytes = reader.parcel.read_bytes()?;
        reader.view(bytes, &length)
    })
}

/// Reads how many elements an array, a `List` or a `Map` has. `element_size` is the memory that you
/// will take for each. That is held to the system's limits and charged to the sender, so it is then
/// safe to allocate.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_read_count(
    reader: Option<&mut bindery_reader>,
    element_size: usize,
    count: Out<usize>,
) -> Outcome {
    count.fill(|| {
        let parcel = &mut need(reader, "reader")?.parcel;
        let count = parcel.read_len::<()>()?;
        parcel.charge(count.saturating_mul(element_size))?;
        Ok(count)
    })
}

/// Like `bindery_read_count`, for an `out` array, which comes without elements.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_read_out_count(
    reader: Option<&mut bindery_reader>,
    element_size: usize,
    count: Out<usize>,
) -> Outcome {
    count.fill(|| Ok(need(reader, "reader")?.parcel.read_out_len(element_size)?))
}

/// After `bindery_read_count`, reads all elements of an array of numbers or enums at once. Read a
/// `boolean[]` as bytes, of which any but 0 is true.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_read_elements(
    reader: Option<&mut bindery_reader>,
    mut elements: Space,
    count: usize,
    element_size: usize,
) -> Outcome {
    attempt(|| {
        let bytes = elements.bytes(count.saturating_mul(element_size), "elements")?;
        Ok(need(reader, "reader")?.parcel.read_into(bytes)?)
    })
}

/// Holds `size` more bytes that you are about to allocate to the limits, as `bindery_read_count` does.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_reader_charge(
    reader: Option<&mut bindery_reader>,
    size: usize,
) -> Outcome {
    attempt(|| Ok(need(reader, "reader")?.parcel.charge(size)?))
}

/// Before a `@nullable` value: reads a null if one is next, and says whether it was. Without this,
/// null is an error.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_read_null(
    reader: Option<&mut bindery_reader>,
    is_null: Out<bool>,
) -> Outcome {
    is_null.fill(|| Ok(need(reader, "reader")?.parcel.read_null()?))
}

/// Reads a parcelable or a union through `read`, and skips the fields that it leaves.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_read_fields(
    reader: Option<&mut bindery_reader>,
    read: bindery_read_fn,
    context: Context,
) -> Outcome {
    relay(|| {
        let bindery_reader { parcel, copies } = need(reader, "reader")?;
        Ok(parcel.read_sized(|parcel| {
            Ok(read.and_then(|read| read(context, &mut bindery_reader { parcel, copies })))
        })?)
    })
}

/// Whether the parcelable, or else the parcel, holds more. An older sender has fewer fields.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_reader_has_more(reader: Option<&bindery_reader>) -> bool {
    reader.is_some_and(|reader| reader.parcel.has_more())
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_read_binder(
    reader: Option<&mut bindery_reader>,
    binder: Out<Option<Handle<bindery_binder>>>,
) -> Outcome {
    binder.create(|| Ok(take::<Binder>(reader)?.into()))
}

/// Reads a `ParcelFileDescriptor`. The descriptor is close-on-exec, and yours to close.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_read_fd(reader: Option<&mut bindery_reader>, fd: Out<c_int>) -> Outcome {
    fd.fill_fd(|| Ok(take::<ParcelFileDescriptor>(reader)?.into_owned()?.into_raw_fd()))
}
