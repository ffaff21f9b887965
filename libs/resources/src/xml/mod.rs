//! From a file, as people really save it, to an XML tree, within bounds.

mod report;

use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};
use roxmltree::{Document, Error, ParsingOptions};

pub use self::report::{Report, XmlError};
use crate::xml_text::{XmlText, blank_declaration};

const MAX_BYTES: usize = 8 << 20;
const MAX_DEPTH: usize = 128;
const MAX_ENTITIES: usize = 256;
/// The parser compares each attribute of an element with every other.
const MAX_ATTRIBUTES: usize = 1024;
/// How many references the parser follows from one entity into others.
const NESTED_REFERENCES: usize = 256;

/// Refuses a file that is too large to parse.
pub fn read_file(path: &Path) -> Result<Vec<u8>, XmlError> {
    let unreadable = |cause| XmlError::of_file(path, cause);
    let file = File::open(path).map_err(unreadable)?;
    let mut bytes = Vec::new();
    (&file).take(MAX_BYTES as u64 + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    if bytes.len() > MAX_BYTES {
        let size = file.metadata().map_err(unreadable)?.len().max(bytes.len() as u64);
        let cause = format!("the file has {size} bytes; the limit is {MAX_BYTES} (8 MiB)");
        return Err(XmlError::of_file(path, cause));
    }
    Ok(bytes)
}

/// A file's text.
#[derive(Debug)]
pub struct Decoded {
    pub(crate) text: String,
    /// Where it turned out that the file is not UTF-8, if it gave no other encoding.
    not_utf8_at: Option<usize>,
}

impl Decoded {
    /// Starts the report on it. `path` is only for messages.
    pub fn report<'a>(&'a self, path: &'a Path) -> Report<'a> {
        let report = Report::new(path, &self.text);
        if let Some(offset) = self.not_utf8_at {
            report.warn(offset, "this is not UTF-8, so the file is read as Latin-1".to_owned());
        }
        report
    }
}

/// Goes by the byte order mark or the declaration. What should be UTF-8 and is not is Latin-1.
pub fn decode(path: &Path, bytes: &[u8]) -> Result<Decoded, XmlError> {
    let refuse = |cause: &str| Err(XmlError::of_file(path, cause));
    if bytes.starts_with(&[3, 0, 8, 0]) {
        return refuse("this is compiled (binary) XML; give its source instead");
    }
    if bytes.starts_with(b"PK\x03\x04") {
        return refuse("this is an APK or another zip archive; give the XML source");
    }
    let XmlText { text, encoding, is_malformed } = XmlText::decode(bytes);
    if text.chars().take(2).any(|character| character == '\0') {
        return refuse("this is UTF-32, or UTF-16 with no byte order mark; save it as UTF-8");
    }
    if !is_malformed {
        return Ok(Decoded { text, not_utf8_at: None });
    }
    if encoding != UTF_8.name() {
        let offset = text.find(char::REPLACEMENT_CHARACTER).unwrap_or_default();
        let cause = format!("this is not valid {encoding}; save the file as UTF-8");
        return Err(Report::new(path, &text).fatal(offset, cause));
    }
    let body = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    let latin = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
    let not_utf8_at = Some(latin(&body[..Encoding::utf8_valid_up_to(body)]).len());
    Ok(Decoded { text: blank_declaration(latin(body).into_owned()), not_utf8_at })
}

/// The tree of a report's text.
pub fn parse<'a>(report: &Report<'a>) -> Result<Document<'a>, XmlError> {
    check_entities(report)?;
    check_attribute_counts(report)?;
    let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
    let document = Document::parse_with_options(report.text(), options)
        .map_err(|error| describe(&error, report))?;
    let mut elements = document.descendants().filter(roxmltree::Node::is_element);
    if let Some(deep) = elements.find(|node| node.ancestors().nth(MAX_DEPTH + 1).is_some()) {
        let cause = format!("elements nest deeper than the limit of {MAX_DEPTH}");
        return Err(report.fatal(deep.range().start, cause));
    }
    Ok(document)
}

fn describe(error: &Error, report: &Report<'_>) -> XmlError {
    let end = report.text().len();
    match error {
        Error::NoRootNode => report.fatal(end, "the file has no XML element"),
        Error::UnclosedRootNode | Error::UnexpectedEndOfStream => {
            report.fatal(end, "the file ends before its elements are closed")
        }
        _ => {
            let place = error.pos();
            let cause = error.to_string().replace(&format!(" at {place}"), "");
            report.fatal_at(place.row as usize, place.col as usize, format!("bad XML: {cause}"))
        }
    }
}

/// The parser never fetches an entity and stops loops, but sets no bound on the expanded size.
/// This takes every `&` for a reference to the largest entity.
fn check_entities(report: &Report<'_>) -> Result<(), XmlError> {
    let text = report.text();
    let references = text.matches('&').count();
    for (index, (offset, _)) in text.match_indices("<!ENTITY").enumerate() {
        if index == MAX_ENTITIES {
            return Err(report.fatal(offset, format!("more than {MAX_ENTITIES} entities")));
        }
        let rest = text[offset..].trim_start_matches(|c| c != '"' && c != '\'');
        let quote = rest.chars().next().unwrap_or('"');
        let value = rest.split(quote).nth(1).unwrap_or_default();
        let fan_out = if value.contains('&') { NESTED_REFERENCES } else { 1 };
        let longest = if fan_out == 1 { value.len() } else { text.len() };
        if longest.saturating_mul(fan_out).saturating_mul(references) > MAX_BYTES {
            let cause = format!("this entity could expand past the limit of {MAX_BYTES} bytes");
            return Err(report.fatal(offset, cause));
        }
    }
    Ok(())
}

/// A tag holds no `<`, and each of its attributes has an `=` before a quote.
fn check_attribute_counts(report: &Report<'_>) -> Result<(), XmlError> {
    let mut offset = 0;
    for tag in report.text().split_inclusive('<') {
        let count =
            tag.split('=').filter(|rest| rest.trim_start().starts_with(['"', '\''])).count();
        if count > MAX_ATTRIBUTES {
            let cause = format!("{count} attributes on one element; the limit is {MAX_ATTRIBUTES}");
            return Err(report.fatal(offset, cause));
        }
        offset += tag.len();
    }
    Ok(())
}
