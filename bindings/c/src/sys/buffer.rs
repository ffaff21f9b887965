//! Shared buffers.

use std::ffi::c_void;

use bindery_binder::SharedBuffer;

use super::boundary::{Data, Out, Outcome, free, handle, need};
use super::handle::Handle;
use super::read::{bindery_reader, take};
use super::write::{bindery_parcel, put};

/// A `SharedBuffer`: memory of a fixed size that every holder sees. Sending it copies nothing.
pub type bindery_buffer = SharedBuffer;

/// Zeroes that this process can write. Other processes can too, unless it is `read_only_to_others`.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_buffer_new(
    size: usize,
    read_only_to_others: bool,
    buffer: Out<Option<Handle<bindery_buffer>>>,
) -> Outcome {
    buffer.create(|| match read_only_to_others {
        true => Ok(SharedBuffer::new_read_only_to_others(size)?),
        false => Ok(SharedBuffer::new(size)?),
    })
}

/// A copy of `data` that nobody can change.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_buffer_new_sealed(
    data: Data,
    size: usize,
    buffer: Out<Option<Handle<bindery_buffer>>>,
) -> Outcome {
    buffer.create(|| {
        let data = data.bytes(size, "data")?;
        Ok(SharedBuffer::new_sealed(size, |bytes| bytes.copy_from_slice(data))?)
    })
}

/// Another handle for the same memory.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_buffer_clone(
    buffer: Option<&bindery_buffer>,
) -> Option<Handle<bindery_buffer>> {
    handle(|| buffer.cloned())
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_buffer_free(buffer: Option<Handle<bindery_buffer>>) {
    free(buffer);
}

/// Whether the two are the same memory.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_buffer_equals(
    left: Option<&bindery_buffer>,
    right: Option<&bindery_buffer>,
) -> bool {
    left == right
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_buffer_get_size(buffer: Option<&bindery_buffer>) -> usize {
    buffer.map_or(0, SharedBuffer::len)
}

/// The memory, which lives as long as the handle. Unless it is sealed, another process may change it
/// at any time: copy what you need before you check it.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_buffer_get_data(buffer: Option<&bindery_buffer>) -> *const c_void {
    buffer.map_or(std::ptr::null(), |buffer| buffer.as_ptr().cast())
}

/// The same memory, or null if this process may not write it.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_buffer_get_writable_data(buffer: Option<&bindery_buffer>) -> *mut c_void {
    let writable = buffer.filter(|buffer| buffer.is_writable());
    writable.map_or(std::ptr::null_mut(), |buffer| buffer.as_mut_ptr().cast())
}

/// Whether nobody can change it.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_buffer_is_sealed(buffer: Option<&bindery_buffer>) -> bool {
    buffer.and_then(SharedBuffer::as_slice).is_some()
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_write_buffer(
    parcel: Option<&mut bindery_parcel>,
    buffer: Option<&bindery_buffer>,
) {
    put(parcel, || need(buffer, "buffer"));
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_read_buffer(
    reader: Option<&mut bindery_reader>,
    buffer: Out<Option<Handle<bindery_buffer>>>,
) -> Outcome {
    buffer.create(|| take(reader))
}
