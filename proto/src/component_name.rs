//! The name of an activity, service, receiver or provider.

use std::fmt;
use std::str::FromStr;

use bindery_binder::{Decode, Encode, Nullable, Parcel, ParcelReader, Result};

use crate::ValueError;

/// A package and the full name of a class in it. Displays as `package/full.Class`.
///
/// ```
/// # use bindery_proto::ComponentName;
/// let name: ComponentName = "org.example/.Main".parse()?;
/// assert_eq!(name.class(), "org.example.Main");
/// assert_eq!(name.short(), "org.example/.Main");
/// # Ok::<(), bindery_proto::ValueError>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ComponentName {
    package: String,
    class: String,
}

impl ComponentName {
    /// A class that starts with a dot gets the package in front.
    pub fn new(package: impl Into<String>, class: impl Into<String>) -> Self {
        let (package, mut class) = (package.into(), class.into());
        if class.starts_with('.') {
            class.insert_str(0, &package);
        }
        Self { package, class }
    }

    /// The package's name.
    pub fn package(&self) -> &str {
        &self.package
    }

    /// The class's full name.
    pub fn class(&self) -> &str {
        &self.class
    }

    /// The class as `.Class`, if it lies within the package.
    pub fn short_class(&self) -> &str {
        let rest = self.class.strip_prefix(&self.package);
        rest.filter(|rest| rest.starts_with('.')).unwrap_or(&self.class)
    }

    /// The form `package/.Class`, which Android's messages use.
    pub fn short(&self) -> String {
        format!("{}/{}", self.package, self.short_class())
    }
}

impl FromStr for ComponentName {
    type Err = ValueError;

    fn from_str(text: &str) -> std::result::Result<Self, ValueError> {
        match text.split_once('/') {
            Some((package, class)) if !package.is_empty() && !class.is_empty() => {
                Ok(Self::new(package, class))
            }
            _ => Err(ValueError::ComponentName(text.to_owned())),
        }
    }
}

impl fmt::Display for ComponentName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.package, self.class)
    }
}

impl Encode for ComponentName {
    fn encode(&self, parcel: &mut Parcel) {
        parcel.write_sized(|parcel| {
            parcel.write(&self.package);
            parcel.write(&self.class);
        });
    }
}

impl Decode for ComponentName {
    fn decode(reader: &mut ParcelReader<'_>) -> Result<Self> {
        reader.read_sized(|reader| Ok(Self { package: reader.read()?, class: reader.read()? }))
    }
}

impl Nullable for ComponentName {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_class_within_the_package_is_shortened() {
        assert_eq!(ComponentName::new("a.b", "a.b.c.D").short(), "a.b/.c.D");
        assert_eq!(ComponentName::new("a.b", "a.bc.D").short(), "a.b/a.bc.D");
        assert_eq!(ComponentName::new("a.b", ".D").to_string(), "a.b/a.b.D");
    }

    #[test]
    fn both_halves_are_needed() {
        for text in ["", "a.b", "a.b/", "/.D"] {
            assert_eq!(text.parse::<ComponentName>(), Err(ValueError::ComponentName(text.into())));
        }
    }
}
