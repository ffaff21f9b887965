//! Intents, and the filters that choose among them.

mod as_uri;
mod constants;
mod fill_in;
mod filter;
#[cfg(test)]
mod tests;

use std::fmt;

use bindery_binder::{Decode, Encode, Nullable, Parcel, ParcelReader, Result};

pub use as_uri::IntentUriFlags;
pub use filter::{IntentFilter, MatchQuality};

use crate::{Bundle, ComponentName, FromValue, IntentFlags, Printable, Uri, Value, ValueError};

/// A request to a component: one that it names, or any whose filter it passes.
///
/// Methods named after a part build an intent, and those with `get_` read it.
///
/// ```
/// # use bindery_proto::Intent;
/// let intent = Intent::new().component("org.example/.Main")?.extra("page", 2);
/// assert_eq!(intent.get_extra::<i32>("page"), Some(2));
/// assert_eq!(intent.to_string(), "Intent { cmp=org.example/.Main (has extras) }");
/// # Ok::<(), bindery_proto::ValueError>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Intent {
    key: FilterKey,
    flags: IntentFlags,
    extras: Bundle,
}

/// All of an intent but its flags and extras: a map key under which filter-equal intents meet.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FilterKey {
    action: Option<String>,
    data: Option<Uri>,
    mime_type: Option<String>,
    identifier: Option<String>,
    package: Option<String>,
    component: Option<ComponentName>,
    /// Sorted, without repeats.
    categories: Vec<String>,
}

impl Intent {
    /// An intent with nothing set.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets what is to be done.
    #[must_use]
    pub fn action(mut self, action: impl Into<String>) -> Self {
        self.key.action = Some(action.into());
        self
    }

    /// Sets the data and, as on Android, clears the type.
    #[must_use]
    pub fn data(mut self, data: impl Into<Uri>) -> Self {
        (self.key.data, self.key.mime_type) = (Some(data.into()), None);
        self
    }

    /// Sets the type and, as on Android, clears the data.
    #[must_use]
    pub fn mime_type(mut self, mime_type: impl Into<String>) -> Self {
        (self.key.data, self.key.mime_type) = (None, Some(mime_type.into()));
        self
    }

    /// Sets both the data and its type.
    #[must_use]
    pub fn data_and_type(mut self, data: impl Into<Uri>, mime_type: impl Into<String>) -> Self {
        (self.key.data, self.key.mime_type) = (Some(data.into()), Some(mime_type.into()));
        self
    }

    /// Sets a text that only serves to tell this intent from others that are otherwise equal.
    #[must_use]
    pub fn identifier(mut self, identifier: impl Into<String>) -> Self {
        self.key.identifier = Some(identifier.into());
        self
    }

    /// Adds a category, which a filter must then have.
    #[must_use]
    pub fn category(mut self, category: impl Into<String>) -> Self {
        let category = category.into();
        if let Err(index) = self.key.categories.binary_search(&category) {
            self.key.categories.insert(index, category);
        }
        self
    }

    /// Limits the intent to one package's components.
    #[must_use]
    pub fn package(mut self, package: impl Into<String>) -> Self {
        self.key.package = Some(package.into());
        self
    }

    /// Addresses one component, whatever its filters say.
    #[must_use]
    pub fn class(mut self, component: ComponentName) -> Self {
        self.key.component = Some(component);
        self
    }

    /// Addresses one component, written as `package/.Class` or `package/full.Class`.
    pub fn component(self, component: &str) -> std::result::Result<Self, ValueError> {
        Ok(self.class(component.parse()?))
    }

    /// Adds flags.
    #[must_use]
    pub fn flags(mut self, flags: IntentFlags) -> Self {
        self.add_flags(flags);
        self
    }

    /// Adds an extra.
    #[must_use]
    pub fn extra(mut self, key: impl Into<String>, value: impl Into<Value>) -> Self {
        self.extras.put(key, value);
        self
    }

    /// Adds all of a bundle to the extras.
    #[must_use]
    pub fn extras(mut self, extras: Bundle) -> Self {
        self.extras.extend(extras);
        self
    }

    /// What is to be done.
    pub fn get_action(&self) -> Option<&str> {
        self.key.action.as_deref()
    }

    /// What it is to be done to.
    pub fn get_data(&self) -> Option<&Uri> {
        self.key.data.as_ref()
    }

    /// The scheme of the data.
    pub fn get_scheme(&self) -> Option<&str> {
        self.get_data()?.scheme()
    }

    /// The MIME type that was set; no provider is asked.
    pub fn get_type(&self) -> Option<&str> {
        self.key.mime_type.as_deref()
    }

    /// The text that tells it from otherwise equal intents.
    pub fn get_identifier(&self) -> Option<&str> {
        self.key.identifier.as_deref()
    }

    /// The package that it is limited to.
    pub fn get_package(&self) -> Option<&str> {
        self.key.package.as_deref()
    }

    /// The component that it addresses.
    pub fn get_component(&self) -> Option<&ComponentName> {
        self.key.component.as_ref()
    }

    /// Its categories, sorted.
    pub fn get_categories(&self) -> &[String] {
        &self.key.categories
    }

    /// Whether it has the category.
    pub fn has_category(&self, category: &str) -> bool {
        self.key.categories.iter().any(|own| own == category)
    }

    /// Its flags.
    pub fn get_flags(&self) -> IntentFlags {
        self.flags
    }

    /// Whether it has all of these flags.
    pub fn has_flags(&self, flags: IntentFlags) -> bool {
        self.flags.contains(flags)
    }

    /// Its extras.
    pub fn get_extras(&self) -> &Bundle {
        &self.extras
    }

    /// An extra, if it is there and is a `T`.
    pub fn get_extra<'a, T: FromValue<'a, Value>>(&'a self, key: &str) -> Option<T> {
        self.extras.get(key)
    }

    /// Its extras, to change.
    pub fn extras_mut(&mut self) -> &mut Bundle {
        &mut self.extras
    }

    /// Sets or clears the component.
    pub fn set_component(&mut self, component: Option<ComponentName>) {
        self.key.component = component;
    }

    /// Sets or clears the package.
    pub fn set_package(&mut self, package: Option<String>) {
        self.key.package = package;
    }

    /// Replaces the flags.
    pub fn set_flags(&mut self, flags: IntentFlags) {
        self.flags = flags;
    }

    /// Adds flags in place.
    pub fn add_flags(&mut self, flags: IntentFlags) {
        self.flags.insert(flags);
    }

    /// Clears flags.
    pub fn remove_flags(&mut self, flags: IntentFlags) {
        self.flags.remove(flags);
    }

    /// Whether the two differ in nothing but flags and extras.
    pub fn filter_equals(&self, other: &Intent) -> bool {
        self.key == other.key
    }

    /// What [`filter_equals`](Self::filter_equals) compares.
    pub fn filter_key(&self) -> FilterKey {
        self.key.clone()
    }

    /// A copy without flags and extras.
    #[must_use]
    pub fn clone_filter(&self) -> Self {
        Self { key: self.filter_key(), ..Self::default() }
    }
}

impl fmt::Display for Intent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let key = &self.key;
        let categories = format!("[{}]", key.categories.join(","));
        let flags = format!("{:#x}", self.flags.bits());
        let component = key.component.as_ref().map(ComponentName::short);
        let parts = [
            ("act", self.get_action()),
            ("cat", (!key.categories.is_empty()).then_some(&categories)),
            ("dat", self.get_data().map(Uri::as_str)),
            ("typ", self.get_type()),
            ("id", self.get_identifier()),
            ("flg", (!self.flags.is_empty()).then_some(&flags)),
            ("pkg", self.get_package()),
            ("cmp", component.as_deref()),
        ];
        f.write_str("Intent {")?;
        for (label, text) in parts {
            if let Some(text) = text {
                write!(f, " {label}={}", Printable(text))?;
            }
        }
        f.write_str(if self.extras.is_empty() { " }" } else { " (has extras) }" })
    }
}

impl Encode for Intent {
    fn encode(&self, parcel: &mut Parcel) {
        parcel.write_sized(|parcel| {
            parcel.write(&self.key.action);
            parcel.write(&self.key.data);
            parcel.write(&self.key.mime_type);
            parcel.write(&self.key.identifier);
            parcel.write(&self.key.package);
            parcel.write(&self.key.component);
            parcel.write(&self.key.categories);
            parcel.write(&self.flags.bits());
            parcel.write(&self.extras);
        });
    }
}

impl Decode for Intent {
    fn decode(reader: &mut ParcelReader<'_>) -> Result<Self> {
        reader.read_sized(|reader| {
            let mut key = FilterKey {
                action: reader.read()?,
                data: reader.read()?,
                mime_type: reader.read()?,
                identifier: reader.read()?,
                package: reader.read()?,
                component: reader.read()?,
                categories: reader.read()?,
            };
            key.categories.sort_unstable();
            key.categories.dedup();
            key.categories.shrink_to_fit();
            let flags = IntentFlags::from_bits_retain(reader.read()?);
            Ok(Self { key, flags, extras: reader.read()? })
        })
    }
}

impl Nullable for Intent {}
