//! One item of a stream, as bytes.

use super::Lane;
use crate::parcel::Attachment;
use crate::{Decode, Encode, OpaqueParcelable, Parcel, ParcelReader, Result};
use std::collections::VecDeque;
use std::sync::Arc;

/// What a binder or a descriptor counts, so that the bound on bytes bounds those as well.
const ATTACHMENT_BYTES: usize = 16 << 10;
const SHORT_BYTES: usize = 38;

/// A short one takes no allocation, and a long one is shared by a topic's subscribers.
#[derive(Clone, Debug)]
pub(crate) enum Item {
    Short(u8, [u8; SHORT_BYTES]),
    Long(Arc<OpaqueParcelable>),
}

pub(crate) fn marshal(value: &impl Encode) -> Result<Parcel> {
    let mut parcel = Parcel::new();
    parcel.write(value);
    parcel.check()?;
    Ok(parcel)
}

impl Item {
    #[inline]
    pub(super) fn new(bytes: &[u8], attachments: &[Attachment]) -> Self {
        match u8::try_from(bytes.len()) {
            Ok(len) if bytes.len() <= SHORT_BYTES && attachments.is_empty() => {
                let mut short = [0; SHORT_BYTES];
                short[..bytes.len()].copy_from_slice(bytes);
                Self::Short(len, short)
            }
            _ => OpaqueParcelable::from_parts(bytes, attachments).into(),
        }
    }

    /// `items.push_back(Item::new(..))`, in place: moving what has just been written is slow.
    #[inline]
    pub(super) fn append(items: &mut VecDeque<Self>, bytes: &[u8], attachments: &[Attachment]) {
        match u8::try_from(bytes.len()) {
            Ok(len) if bytes.len() <= SHORT_BYTES && attachments.is_empty() => {
                items.push_back(Self::Short(0, [0; SHORT_BYTES]));
                if let Some(Self::Short(place_of_len, place)) = items.back_mut() {
                    *place_of_len = len;
                    place[..bytes.len()].copy_from_slice(bytes);
                }
            }
            _ => items.push_back(Self::new(bytes, attachments)),
        }
    }

    #[inline]
    pub(crate) fn of(parcel: &Parcel) -> Self {
        Self::new(parcel.private_bytes(), parcel.attachments())
    }

    /// What it counts against a stream's bytes.
    #[inline]
    pub(super) fn cost(&self) -> usize {
        match self {
            Self::Short(len, _) => usize::from(*len),
            Self::Long(item) => item.size() + item.attachment_count() * ATTACHMENT_BYTES,
        }
    }

    /// Its bytes, if it can go through a lane.
    #[inline]
    pub(super) fn for_lane(&self) -> Option<&[u8]> {
        match self {
            Self::Short(len, bytes) => Some(&bytes[..usize::from(*len)]),
            Self::Long(item) => {
                fits_lane(item.size(), item.attachment_count()).then(|| item.bytes())
            }
        }
    }

    #[inline]
    pub(super) fn decode<T: Decode>(&self) -> Result<T> {
        match self {
            Self::Short(len, bytes) => ParcelReader::from_bytes(&bytes[..usize::from(*len)]).read(),
            Self::Long(item) => item.fields().read(),
        }
    }

    pub(super) fn into_parcelable(self) -> OpaqueParcelable {
        match self {
            Self::Short(len, bytes) => OpaqueParcelable::from_parts(&bytes[..len.into()], &[]),
            Self::Long(item) => Arc::unwrap_or_clone(item),
        }
    }
}

#[inline]
pub(super) fn fits_lane(bytes: usize, attachments: usize) -> bool {
    bytes <= Lane::MAX_ITEM && attachments == 0
}

impl From<OpaqueParcelable> for Item {
    fn from(item: OpaqueParcelable) -> Self {
        Self::Long(Arc::new(item))
    }
}
