//! The settings that map devices and sockets to permissions, and their texts.

use std::path::{Path, PathBuf};

use super::Hardware;
use super::isolation::{is_name, items, parse_path};
use super::kinds::Kind;

/// The devices that one permission of the owner's choice gives.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Mapping {
    permission: String,
    pattern: PathBuf,
}

impl Hardware {
    /// Each pattern, after its permission.
    pub(crate) fn mappings(&self) -> impl Iterator<Item = (&str, &Path)> {
        let usual = [
            ("bindery.permission.PLAY_AUDIO", &self.sound),
            ("android.permission.RECORD_AUDIO", &self.microphone),
            ("android.permission.CAMERA", &self.camera),
            ("android.permission.SERIAL_PORT", &self.serial),
        ];
        let usual = usual.into_iter().flat_map(|(permission, patterns)| {
            patterns.iter().map(move |pattern| (permission, pattern.as_path()))
        });
        usual.chain(self.other.iter().map(|it| (it.permission.as_str(), it.pattern.as_path())))
    }
}

/// `/dev/ttyUSB*,/dev/serial/by-id/*`.
pub(super) struct Patterns;

/// `org.example.permission.PRINTER:/dev/usb/lp*`.
pub(super) struct Mappings;

impl Kind<Vec<PathBuf>> for Patterns {
    fn parse(&self, text: &str) -> Option<Vec<PathBuf>> {
        items(text).map(parse_path).collect()
    }

    fn show(&self, patterns: &Vec<PathBuf>) -> String {
        patterns.iter().map(|it| it.display().to_string()).collect::<Vec<_>>().join(",")
    }

    fn expected(&self) -> String {
        "absolute paths or patterns with no .. in them, separated by commas".to_owned()
    }
}

impl Kind<Vec<Mapping>> for Mappings {
    fn parse(&self, text: &str) -> Option<Vec<Mapping>> {
        let parse = |item: &str| {
            let (permission, pattern) = item.split_once(':')?;
            let permission = Some(permission.trim()).filter(|it| is_name(it))?.to_owned();
            Some(Mapping { permission, pattern: parse_path(pattern)? })
        };
        items(text).map(parse).collect()
    }

    fn show(&self, mappings: &Vec<Mapping>) -> String {
        let show = |it: &Mapping| format!("{}:{}", it.permission, it.pattern.display());
        mappings.iter().map(show).collect::<Vec<_>>().join(",")
    }

    fn expected(&self) -> String {
        "items PERMISSION:/ABSOLUTE/PATTERN with no .. in them, separated by commas".to_owned()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mapping_needs_a_permission_and_a_plain_absolute_pattern() {
        let mappings = Mappings.parse(" a.PRINTER : /dev/usb/lp* ,").unwrap();
        assert_eq!(Mappings.show(&mappings), "a.PRINTER:/dev/usb/lp*");
        for text in ["/dev/lp0", "*:/dev/lp0", "a.B:lp0", "a.B:/dev/*/../sda"] {
            assert_eq!(Mappings.parse(text), None, "{text}");
        }
        assert_eq!(Patterns.parse("/dev/ttyS0,ttyS1"), None);
    }
}
