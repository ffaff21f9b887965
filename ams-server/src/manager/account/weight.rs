//! How much of the heap a value takes beyond its own size.
//!
//! Pack a bundle before it is kept. One that is not packed is weighed as the worst that its bytes
//! on the wire could decode to.

use bindery_binder::{Encode, Parcel};
use bindery_proto::app::i_application_thread::{ReferrerIntent, ResultInfo};
use bindery_proto::app::{Notification, NotificationKey, StatusBarNotification};
use bindery_proto::content::BroadcastResult;
use bindery_proto::{
    Bundle, Intent, IntentFilter, PersistableBundle, PersistableValue, Uri, Value,
};

/// More than a proxy takes. At this price no one app can use up the references that the daemon
/// may share with another process.
const BINDER_BYTES: usize = 2048;
/// The boxes around a packed bundle's bytes.
const PACKED_BYTES: usize = 192;
/// A node of the index in which each action, scheme and type of a filter is entered.
const INDEX_ENTRY_BYTES: usize = 384;
/// A node of a map of JSON values, which has room for eleven.
const MAP_NODE_BYTES: usize = 768;

pub(crate) trait Weigh {
    fn weigh(&self) -> usize;
}

fn encoded_size(value: &impl Encode) -> usize {
    let mut parcel = Parcel::new();
    parcel.write(value);
    parcel.len()
}

/// What the allocator takes for a block of this size.
fn block(bytes: usize) -> usize {
    if bytes == 0 { 0 } else { (bytes + 8).next_multiple_of(16).max(32) }
}

/// An intent without its extras: what each clone of it copies, and what its filter key takes.
pub(crate) fn weigh_filter(intent: &Intent) -> usize {
    let component = intent.get_component();
    let texts = [
        intent.get_action(),
        intent.get_data().map(Uri::as_str),
        intent.get_type(),
        intent.get_identifier(),
        intent.get_package(),
        component.map(|name| name.package()),
        component.map(|name| name.class()),
    ];
    texts.into_iter().flatten().map(str::weigh).sum::<usize>() + intent.get_categories().weigh()
}

impl Weigh for str {
    fn weigh(&self) -> usize {
        block(self.len())
    }
}

impl Weigh for String {
    fn weigh(&self) -> usize {
        block(self.capacity())
    }
}

impl<T: Weigh> Weigh for Option<T> {
    fn weigh(&self) -> usize {
        self.as_ref().map_or(0, T::weigh)
    }
}

impl<T: Weigh> Weigh for [T] {
    fn weigh(&self) -> usize {
        block(size_of_val(self)) + self.iter().map(T::weigh).sum::<usize>()
    }
}

impl Weigh for Uri {
    fn weigh(&self) -> usize {
        self.as_str().weigh()
    }
}

impl Weigh for Bundle {
    fn weigh(&self) -> usize {
        match self.packed() {
            Some(packed) => {
                PACKED_BYTES + block(packed.size()) + packed.attachment_count() * BINDER_BYTES
            }
            None if self.is_empty() => 0,
            None => encoded_size(self) * size_of::<Value>(),
        }
    }
}

/// As the JSON in which it is stored, which takes more than the bundle does.
impl Weigh for PersistableBundle {
    fn weigh(&self) -> usize {
        let list = |length: usize, each: usize| length * (size_of::<serde_json::Value>() + each);
        let content = |value: &PersistableValue| match value {
            PersistableValue::String(text) => text.weigh(),
            PersistableValue::BoolArray(values) => list(values.len(), 0),
            PersistableValue::IntArray(values) => list(values.len(), 0),
            PersistableValue::LongArray(values) => list(values.len(), 0),
            PersistableValue::DoubleArray(values) => list(values.len(), block(1)),
            PersistableValue::StringArray(texts) => list(texts.len(), 0) + texts.weigh(),
            PersistableValue::PersistableBundle(inner) => MAP_NODE_BYTES + inner.weigh(),
            _ => 0,
        };
        self.iter().map(|(key, value)| MAP_NODE_BYTES + key.weigh() + content(value)).sum()
    }
}

impl Weigh for Intent {
    fn weigh(&self) -> usize {
        weigh_filter(self) + self.get_extras().weigh()
    }
}

/// With its entries in the index of filters.
impl Weigh for IntentFilter {
    fn weigh(&self) -> usize {
        let indexed = [self.get_actions(), self.get_schemes(), self.get_mime_types()];
        let indexed = indexed.map(|texts| 2 * texts.weigh() + texts.len() * INDEX_ENTRY_BYTES);
        let patterns = self.get_paths().iter().chain(self.get_scheme_specific_parts());
        let hosts = self.get_authorities().map(|(host, _)| host);
        let texts = patterns.map(|pattern| pattern.pattern.as_str()).chain(hosts);
        let listed: usize = texts.map(|text| 2 * size_of::<String>() + text.weigh()).sum();
        indexed.iter().sum::<usize>() + self.get_categories().weigh() + listed
    }
}

impl Weigh for BroadcastResult {
    fn weigh(&self) -> usize {
        self.data.weigh() + self.extras.weigh()
    }
}

impl Weigh for ReferrerIntent {
    fn weigh(&self) -> usize {
        self.intent.weigh() + self.referrer.weigh()
    }
}

impl Weigh for ResultInfo {
    fn weigh(&self) -> usize {
        self.data.weigh()
    }
}

impl Weigh for NotificationKey {
    fn weigh(&self) -> usize {
        self.package_name.weigh() + self.tag.weigh()
    }
}

impl Weigh for StatusBarNotification {
    fn weigh(&self) -> usize {
        let Notification { channel_id, title, text, actions, extras, small_icon, .. } =
            &self.notification;
        let actions: usize = actions.iter().map(|action| BINDER_BYTES + action.title.weigh()).sum();
        let texts = channel_id.weigh() + title.weigh() + text.weigh() + small_icon.weigh();
        self.key.weigh() + texts + actions + extras.weigh()
    }
}
