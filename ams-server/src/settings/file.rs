//! The configuration file: a `key = value` on each line, as `boot --set` takes it.

use std::collections::HashMap;
use std::io;
use std::path::{Path, PathBuf};

use super::{ENTRIES, SettingError, Settings, mend_locale, value};
use crate::text_file;
use crate::versioned::Newer;

const FORMAT: u32 = 1;
const FORMAT_KEY: &str = "format";
/// A file with more faults than this is hardly a configuration file.
const MAX_FAULTS: usize = 20;
const COMMENT_WIDTH: usize = 98;

/// Why a configuration file is refused. Nothing of it is used then.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ConfigError {
    /// It cannot be read.
    #[error("cannot read the configuration {path:?}: {cause}")]
    Unreadable {
        /// The file.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
    /// A line of `file:line: cause` for each fault.
    #[error("{}", .0.join("\n"))]
    Faults(Vec<String>),
}

/// A line that says something.
struct Line<'a> {
    number: usize,
    text: &'a str,
}

impl Line<'_> {
    fn key_and_value(&self) -> Result<(&str, &str), String> {
        match self.text.split_once('=') {
            Some((key, rest)) if !key.contains('#') => Ok((key.trim(), value::read(rest)?)),
            _ => Err(SettingError::Malformed(self.text.to_owned()).to_string()),
        }
    }
}

impl Settings {
    /// The defaults, changed by a configuration file.
    pub fn read(path: &Path) -> Result<Self, ConfigError> {
        Self::read_and_warn(path, |warning| log::warn!("{warning}"))
    }

    /// Like [`read`](Self::read), which logs what this gives to `warn`.
    #[doc(hidden)]
    pub fn read_and_warn(path: &Path, warn: impl Fn(String)) -> Result<Self, ConfigError> {
        let unreadable = |cause| ConfigError::Unreadable { path: path.to_owned(), cause };
        let place = |(line, cause)| format!("{}:{line}: {cause}", path.display());
        parse(&text_file::read(path).map_err(unreadable)?, |warning| warn(place(warning)))
            .map_err(|faults| ConfigError::Faults(faults.into_iter().map(place).collect()))
    }

    /// A configuration file that gives these settings. It explains every key, and has those with
    /// their default values commented out, so that they follow a later release's defaults.
    pub fn to_config(&self) -> String {
        let (mut text, defaults) = (format!("{FORMAT_KEY} = {FORMAT}\n"), Self::default());
        for entry in ENTRIES {
            let value = (entry.show)(self);
            let mark = if value == (entry.show)(&defaults) { "#" } else { "" };
            let comment =
                comment(&format!("{} It takes {}.", entry.about.trim(), (entry.expected)()));
            text += &format!("\n{comment}\n{mark}{} = {}\n", entry.key, value::write(&value));
        }
        text
    }
}

fn comment(text: &str) -> String {
    let mut lines = vec!["#".to_owned()];
    for word in text.split_whitespace() {
        match lines.last_mut() {
            Some(line) if line.len() + word.len() < COMMENT_WIDTH => *line += &format!(" {word}"),
            _ => lines.push(format!("# {word}")),
        }
    }
    lines.join("\n")
}

fn parse(text: &str, warn: impl Fn((usize, String))) -> Result<Settings, Vec<(usize, String)>> {
    let lines = text.lines().zip(1..).map(|(line, number)| Line { number, text: line.trim() });
    let says_something = |line: &Line<'_>| !line.text.is_empty() && !line.text.starts_with('#');
    let lines: Vec<_> = lines.filter(says_something).collect();
    // First and alone, since a later release's keys would only look like mistakes.
    for line in &lines {
        if let Ok((FORMAT_KEY, value)) = line.key_and_value() {
            check_format(value, FORMAT).map_err(|cause| vec![(line.number, cause)])?;
        }
    }

    let (mut settings, mut seen, mut faults) = (Settings::default(), HashMap::new(), Vec::new());
    for line in &lines {
        let outcome = match line.key_and_value() {
            Err(cause) => Err(cause),
            Ok((FORMAT_KEY, _)) => Ok(()),
            Ok((key, value)) => match seen.insert(key, line.number) {
                Some(earlier) => Err(format!("{key:?} is set on line {earlier} as well")),
                None => {
                    let (mended, warning) = mend_locale(key, value).unzip();
                    warning.into_iter().for_each(|warning| warn((line.number, warning)));
                    let value = mended.as_deref().unwrap_or(value);
                    settings.set(&format!("{key}={value}")).map_err(|error| error.to_string())
                }
            },
        };
        faults.extend(outcome.err().map(|cause| (line.number, cause)));
        if faults.len() == MAX_FAULTS {
            break;
        }
    }
    if faults.is_empty() { Ok(settings) } else { Err(faults) }
}

pub(crate) fn check_format(value: &str, newest: u32) -> Result<(), String> {
    match value.parse::<u64>() {
        Ok(found) if found > u64::from(newest) => {
            Err(format!("the file {}", Newer { found, newest }))
        }
        Ok(1..) => Ok(()),
        _ => Err(format!("{FORMAT_KEY} cannot be {value:?}: it takes {newest}")),
    }
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    fn read(bytes: &[u8]) -> Result<Settings, String> {
        let file = tempfile::NamedTempFile::new().unwrap();
        fs::write(&file, bytes).unwrap();
        let name = file.path().to_str().unwrap();
        Settings::read(file.path()).map_err(|error| error.to_string().replace(name, "FILE"))
    }

    #[test]
    fn a_file_reads_the_same_however_it_was_saved() {
        let clean = "limit.processes = 4 # café\n\n\tbinder.spin='off'\nformat = 1";
        let mut expected = Settings::default();
        (expected.limits.processes, expected.binder.spin) = (4, false);

        let marked = format!("\u{feff}{}", clean.replace('\n', "\r\n"));
        let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| -> Vec<u8> {
            text.encode_utf16().flat_map(unit).collect()
        };
        for bytes in [
            clean.into(),
            clean.replace('\n', "\r").into(),
            clean.chars().map(|it| u8::try_from(it).unwrap()).collect(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            marked.into(),
        ] {
            assert_eq!(read(&bytes).as_ref(), Ok(&expected), "{bytes:?}");
        }
    }

    #[test]
    fn every_fault_is_given_with_its_line() {
        let text = "limit.proceses = 4\r\n# fine\r\nbinder.queue-bytes = 2GiB\r\n[limit]\r\n\
                    binder.spin = on\r\nbinder.spin = off";
        let message = read(text.as_bytes()).unwrap_err();
        let expected = [
            "FILE:1: there is no setting \"limit.proceses\"; did you mean limit.processes?",
            "FILE:3: binder.queue-bytes cannot be \"2GiB\": it takes a whole number of bytes, KiB, \
             MiB or GiB from 64KiB to 1GiB",
            "FILE:4: \"[limit]\" is not of the form KEY=VALUE",
            "FILE:6: \"binder.spin\" is set on line 5 as well",
        ];
        assert_eq!(message.lines().collect::<Vec<_>>(), expected);
    }

    #[test]
    fn a_locale_that_only_the_first_release_took_is_mended() {
        let locale = |text: &str| {
            read(format!("config.locale = {text}").as_bytes()).map(|it| it.screen.locale)
        };
        for (stored, mended) in [("zh-rTW", "zh-TW"), ("de-DE-a", "de-DE"), ("german", "en-US")] {
            assert_eq!(locale(stored).as_deref(), Ok(mended));
            assert!(Settings::default().set(&format!("config.locale={stored}")).is_err());
        }
        assert!(locale("de_DE.UTF-8").unwrap_err().contains("it takes a language tag"));
    }

    #[test]
    fn a_newer_format_is_refused_as_such() {
        let message = read(b"future.key = 1\nformat = 2").unwrap_err();
        assert!(message.starts_with("FILE:2: the file has format 2") && !message.contains('\n'));
        assert!(read(b"format = 0").unwrap_err().contains("it takes 1"));
        assert!(read(b"\0\0\0\0").unwrap_err().contains("save it as UTF-8"));
    }

    #[test]
    fn printed_settings_read_back_as_they_were() {
        let mut settings = Settings::default();
        settings.set("deadline.attach=90s").unwrap();
        settings.set("isolation.read=a.b:/share/#public,*:/take #2").unwrap();
        assert_eq!(parse(&settings.to_config(), drop), Ok(settings));
    }

    /// `UPDATE_DOCS=1` rewrites the list.
    #[test]
    fn the_docs_list_every_setting_as_it_is() {
        const HEADER: &str = "| Key | Default | Takes | Meaning |\n|---|---|---|---|\n";
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs/settings.md");
        let page = fs::read_to_string(&path).unwrap();
        let (introduction, _) = page.split_once(HEADER).expect("the table");
        let mut expected = format!("{introduction}{HEADER}");
        for entry in ENTRIES {
            let (default, takes) = ((entry.show)(&Settings::default()), (entry.expected)());
            let takes = takes.trim_start_matches("a whole number ").trim_start_matches("of ");
            let takes = takes.trim_start_matches("and ");
            let (key, about) = (entry.key, entry.about.trim());
            expected += &format!("| `{key}` | `{default}` | {takes} | {about} |\n");
        }
        if std::env::var_os("UPDATE_DOCS").is_some() {
            fs::write(&path, &expected).unwrap();
        } else {
            assert!(page == expected, "{path:?} is stale; run this test with UPDATE_DOCS=1");
        }
    }
}
