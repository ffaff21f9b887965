//! The settings that can be changed while a system runs, and whose changes outlast a boot.

use std::path::PathBuf;

use bindery_locale::checked_tag;

use super::hardware::Patterns;
use super::kinds::Kind;
use super::{ENTRIES, ScreenSettings, SettingError, Settings};

/// Their keys.
const CHANGEABLE: [&str; 7] = [
    "config.font-scale",
    "config.locale",
    "config.night-mode",
    "display.brightness",
    "display.density",
    "display.rotation",
    "display.size",
];

/// The factor on the size of text.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct FontScale(pub(crate) f32);

impl Eq for FontScale {}

/// From 0.1 to 10.
pub(super) struct Factor;

/// `de` or `pt-BR`.
pub(super) struct LanguageTag;

/// `/usr/share/fonts,/opt/fonts`.
pub(super) struct Folders;

/// `800x480`.
pub(super) struct Size;

impl Kind<FontScale> for Factor {
    fn parse(&self, text: &str) -> Option<FontScale> {
        text.parse().ok().filter(|scale| (0.1..=10.0).contains(scale)).map(FontScale)
    }

    fn show(&self, value: &FontScale) -> String {
        value.0.to_string()
    }

    fn expected(&self) -> String {
        "a number from 0.1 to 10, such as 1.3".to_owned()
    }
}

impl Kind<String> for LanguageTag {
    /// Also takes POSIX's `pt_BR`.
    fn parse(&self, text: &str) -> Option<String> {
        checked_tag(text)
    }

    fn show(&self, value: &String) -> String {
        value.clone()
    }

    fn expected(&self) -> String {
        "a language tag such as de or pt-BR".to_owned()
    }
}

impl Kind<Vec<PathBuf>> for Folders {
    fn parse(&self, text: &str) -> Option<Vec<PathBuf>> {
        Patterns.parse(text)
    }

    fn show(&self, folders: &Vec<PathBuf>) -> String {
        Patterns.show(folders)
    }

    fn expected(&self) -> String {
        "absolute paths with no .. in them, separated by commas".to_owned()
    }
}

impl Kind<(i32, i32)> for Size {
    fn parse(&self, text: &str) -> Option<(i32, i32)> {
        let mode = super::Mode.parse(text).filter(|mode| mode.rate.is_none())?;
        Some((mode.size.0.into(), mode.size.1.into()))
    }

    fn show(&self, (width, height): &(i32, i32)) -> String {
        format!("{width}x{height}")
    }

    fn expected(&self) -> String {
        "WxH in whole numbers, with sides from 64 to 4096".to_owned()
    }
}

/// Release 0.1.0 stored any words as a locale, and that must not stop a boot. For such a value this
/// gives the tag to use instead, and a warning.
pub(crate) fn mend_locale(key: &str, text: &str) -> Option<(String, String)> {
    let is_word = |word: &&str| {
        (1..=8).contains(&word.len()) && word.bytes().all(|byte| byte.is_ascii_alphanumeric())
    };
    let mut words: Vec<_> = text.split(['-', '_']).collect();
    if key != "config.locale" || checked_tag(text).is_some() || !words.iter().all(is_word) {
        return None;
    }
    // A folder's spelling, as in zh-rTW.
    if let Some(region) = words.get_mut(1).filter(|word| word.len() == 3) {
        *region = region.strip_prefix('r').unwrap_or(region);
    }
    let mut starts = (1..=words.len().min(8)).rev().map(|count| words[..count].join("-"));
    let tag = starts.find_map(|start| checked_tag(&start));
    let tag = tag.unwrap_or_else(|| ScreenSettings::default().locale);
    let warning = format!("{key} is {text:?}, which is not a language tag; using {tag}");
    Some((tag, warning))
}

impl ScreenSettings {
    /// Takes in a change that was stored.
    pub(crate) fn change(&mut self, key: &str, text: &str) -> Result<(), SettingError> {
        if !CHANGEABLE.contains(&key) {
            return Err(SettingError::UnknownKey(key.to_owned()));
        }
        let mut settings = self.among_defaults();
        settings.set(&format!("{key}={text}"))?;
        *self = settings.screen;
        Ok(())
    }

    /// Each key that can be changed, with its text if that is not as in `configured`.
    pub(crate) fn changes_from(&self, configured: &Self) -> Vec<(&'static str, Option<String>)> {
        let (present, configured) = (self.among_defaults(), configured.among_defaults());
        let mut changes = Vec::new();
        for entry in ENTRIES.iter().filter(|entry| CHANGEABLE.contains(&entry.key)) {
            let text = (entry.show)(&present);
            changes.push((entry.key, (text != (entry.show)(&configured)).then_some(text)));
        }
        changes
    }

    fn among_defaults(&self) -> Settings {
        Settings { screen: self.clone(), ..Settings::default() }
    }
}
