//! Turns the table of settings into structs, and finds a setting by its key.

use bindery_proto::host::truncate;

use super::Settings;

/// One setting, whatever its type.
pub(super) struct Entry {
    pub(super) key: &'static str,
    pub(super) about: &'static str,
    pub(super) expected: fn() -> String,
    /// None if the text does not suit.
    pub(super) set: fn(&mut Settings, &str) -> Option<()>,
    pub(super) show: fn(&Settings) -> String,
}

macro_rules! settings {
    ($(
        $(#[doc = $group_doc:literal])+
        $group:ident: $Group:ident {$(
            $(#[doc = $doc:literal])+
            $key:literal => $field:ident: $Type:ty = $default:expr, $kind:expr;
        )+}
    )+) => {
        /// The settings of one system. Each is changed by its key, which checks its value.
        #[derive(Clone, Debug, Default, PartialEq, Eq)]
        pub struct Settings {$(
            $(#[doc = $group_doc])+
            pub(crate) $group: $Group,
        )+}

        $(
            $(#[doc = $group_doc])+
            #[derive(Clone, Debug, PartialEq, Eq)]
            pub(crate) struct $Group {$(
                $(#[doc = $doc])+
                pub(crate) $field: $Type,
            )+}

            impl Default for $Group {
                fn default() -> Self {
                    Self { $($field: $default,)+ }
                }
            }
        )+

        const ENTRIES: &[entry::Entry] = &[$($(entry::Entry {
            key: $key,
            about: concat!($($doc),+),
            expected: || kinds::Kind::<$Type>::expected(&$kind),
            set: |settings, text| {
                settings.$group.$field = kinds::Kind::<$Type>::parse(&$kind, text)?;
                Some(())
            },
            show: |settings| kinds::Kind::<$Type>::show(&$kind, &settings.$group.$field),
        },)+)+];
    };
}
pub(super) use settings;

/// Why a setting is refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SettingError {
    /// It has no `=`.
    #[error("{0:?} is not of the form KEY=VALUE")]
    Malformed(String),
    /// No setting has this key.
    #[error("there is no setting {:?}; {}", .0, advice(.0))]
    UnknownKey(String),
    /// The value does not suit the key.
    #[error("{key} cannot be {value:?}: it takes {expected}")]
    BadValue {
        /// The setting.
        key: String,
        /// What was given.
        value: String,
        /// What it takes.
        expected: String,
    },
}

fn advice(unknown: &str) -> String {
    let likeness = |key: &str| strsim::normalized_levenshtein(key, truncate(unknown, 100));
    let keys = super::ENTRIES.iter().map(|entry| entry.key);
    match keys.max_by(|one, other| likeness(one).total_cmp(&likeness(other))) {
        Some(key) if likeness(key) >= 0.6 => format!("did you mean {key}?"),
        _ => "`bindery boot --print-config` lists the keys".to_owned(),
    }
}

impl Settings {
    /// Changes one setting, given as `deadline.attach=500ms` or `limit.processes=4`.
    pub fn set(&mut self, assignment: &str) -> Result<(), SettingError> {
        let malformed = || SettingError::Malformed(assignment.to_owned());
        let (key, value) = assignment.split_once('=').ok_or_else(malformed)?;
        let (key, value) = (key.trim(), value.trim());
        let entry = super::ENTRIES.iter().find(|entry| entry.key == key);
        let entry = entry.ok_or_else(|| SettingError::UnknownKey(key.to_owned()))?;
        (entry.set)(self, value).ok_or_else(|| SettingError::BadValue {
            key: key.to_owned(),
            value: value.to_owned(),
            expected: (entry.expected)(),
        })
    }

    /// What [`set`](Self::set) must be given to make these settings of the defaults.
    pub fn changes(&self) -> impl Iterator<Item = String> {
        let defaults = Self::default();
        let differs = move |entry: &&Entry| (entry.show)(self) != (entry.show)(&defaults);
        let changed = super::ENTRIES.iter().filter(differs);
        changed.map(|entry| format!("{}={}", entry.key, (entry.show)(self)))
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;
    use std::time::Duration;

    use super::*;

    #[test]
    fn a_setting_is_changed_by_its_key() {
        let mut settings = Settings::default();
        settings.set("deadline.service-restart=50ms").unwrap();
        settings.set(" deadline.attach = 2 min ").unwrap();
        settings.set("limit.processes=4").unwrap();
        settings.set("limit.intent-bytes=3KiB").unwrap();
        settings.set("binder.spin=off").unwrap();
        assert_eq!(settings.deadlines.service_restart, Duration::from_millis(50));
        assert_eq!(settings.deadlines.attach, Duration::from_secs(120));
        assert_eq!(settings.limits.processes, 4);
        assert_eq!(settings.limits.intent_bytes, 3072);
        assert!(!settings.binder.spin);
    }

    #[test]
    fn every_key_is_unique_and_takes_its_own_default() {
        let mut settings = Settings::default();
        let mut keys = BTreeSet::new();
        for Entry { key, show, .. } in crate::settings::ENTRIES {
            settings.set(&format!("{key}={}", show(&Settings::default()))).unwrap();
            assert!(keys.insert(key), "{key}");
        }
        assert_eq!(settings, Settings::default());
    }

    #[test]
    fn a_bad_setting_is_named_and_changes_nothing() {
        for (assignment, expected) in [
            ("limit.processes", "not of the form KEY=VALUE"),
            ("limit.process=4", "did you mean limit.processes?"),
            ("colour=red", "lists the keys"),
            ("limit.processes=0", "limit.processes cannot be \"0\""),
            ("deadline.attach=5", "ms, s, min or h"),
            ("deadline.attach=-5s", "ms, s, min or h"),
            ("deadline.attach=99999999999999999999s", "up to 1000h"),
            ("binder.queue-bytes=2GiB", "from 64KiB to 1GiB"),
            ("binder.spin=1", "it takes on or off"),
        ] {
            let mut settings = Settings::default();
            let error = settings.set(assignment).unwrap_err().to_string();
            assert!(error.contains(expected), "{assignment}: {error}");
            assert_eq!(settings, Settings::default());
        }
    }
}
