//! Parcelables that are carried without being understood.

use bindery_binder::{OpaqueParcelable, Parcel, ParcelableHolder};

use super::boundary::{Context, NewText, Out, Outcome, Text, free, handle, need, relay};
use super::handle::Handle;
use super::read::{bindery_read_fn, bindery_reader, read_with, take};
use super::write::{bindery_parcel, bindery_write_fn, put, write_with};

/// A parcelable of any type, with its references and descriptors. It can be passed on unchanged, or
/// read by someone who knows its fields.
pub type bindery_parcelable = OpaqueParcelable;

/// A parcelable with the fields that `write` gives.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_parcelable_new(
    write: bindery_write_fn,
    context: Context,
    parcelable: Out<Option<Handle<bindery_parcelable>>>,
) -> Outcome {
    parcelable.create(|| {
        let mut parcel = Parcel::new();
        parcel.write_sized(|block| write_with(block, write, context));
        Ok(parcel.reader()?.read()?)
    })
}

/// Has `read` read its fields.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_parcelable_read(
    parcelable: Option<&bindery_parcelable>,
    read: bindery_read_fn,
    context: Context,
) -> Outcome {
    relay(|| Ok(read_with(&mut need(parcelable, "parcelable")?.fields(), read, context)))
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_parcelable_clone(
    parcelable: Option<&bindery_parcelable>,
) -> Option<Handle<bindery_parcelable>> {
    handle(|| parcelable.cloned())
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_parcelable_free(parcelable: Option<Handle<bindery_parcelable>>) {
    free(parcelable);
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_parcelable_equals(
    left: Option<&bindery_parcelable>,
    right: Option<&bindery_parcelable>,
) -> bool {
    left == right
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_write_parcelable(
    parcel: Option<&mut bindery_parcel>,
    parcelable: Option<&bindery_parcelable>,
) {
    put(parcel, || need(parcelable, "parcelable"));
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_read_parcelable(
    reader: Option<&mut bindery_reader>,
    parcelable: Out<Option<Handle<bindery_parcelable>>>,
) -> Outcome {
    parcelable.create(|| take(reader))
}

/// Writes a `ParcelableHolder` with a parcelable of the type `package.Name`. If `content` is null, the
/// holder is empty.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_write_holder(
    parcel: Option<&mut bindery_parcel>,
    descriptor: Text,
    content: Option<&bindery_parcelable>,
) {
    put(parcel, || match content {
        Some(content) => Ok(ParcelableHolder::from_parts(
            descriptor.get("descriptor")?.to_owned(),
            content.clone(),
        )),
        None => Ok(ParcelableHolder::default()),
    });
}

/// Reads a `ParcelableHolder`. Both results are null if it is empty. `descriptor` may be null.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_read_holder(
    reader: Option<&mut bindery_reader>,
    descriptor: Out<NewText>,
    content: Out<Option<Handle<bindery_parcelable>>>,
) -> Outcome {
    descriptor.offer(NewText::default());
    content.fill(|| {
        let (name, held) = take::<ParcelableHolder>(reader)?.into_parts().unzip();
        descriptor.offer_text(name.as_deref());
        Ok(held.map(Handle::new))
    })
}
