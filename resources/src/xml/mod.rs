//! From a file, as people really save it, to an XML tree, within bounds.

mod report;

use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use roxmltree::{Document, Error, ParsingOptions};

pub use self::report::{Report, XmlError};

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
    guessed_at: Option<usize>,
}

impl Decoded {
    /// Starts the report on it. `path` is only for messages.
    pub fn report<'a>(&'a self, path: &'a Path) -> Report<'a> {
        let report = Report::new(path, &self.text);
        if let Some(offset) = self.guessed_at {
            report.warn(offset, "this is not UTF-8, so the file is read as Latin-1".to_owned());
        }
        report
    }
}

/// Goes by a byte order mark, the first bytes or the declaration.
pub fn decode(path: &Path, bytes: &[u8]) -> Result<Decoded, XmlError> {
    let refuse = |cause: &str| Err(XmlError::of_file(path, cause));
    let (encoding, body) = match bytes {
        [3, 0, 8, 0, ..] => {
            return refuse("this is compiled (binary) XML; give its source instead");
        }
        [b'P', b'K', 3, 4, ..] => {
            return refuse("this is an APK or another zip archive; give the XML source");
        }
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
            return refuse("the file is in UTF-32; save it as UTF-8");
        }
        [0xef, 0xbb, 0xbf, body @ ..] => (UTF_8, body),
        [0xff, 0xfe, body @ ..] => (UTF_16LE, body),
        [0xfe, 0xff, body @ ..] => (UTF_16BE, body),
        [1..=255, 0, ..] => (UTF_16LE, bytes),
        [0, 1..=255, ..] => (UTF_16BE, bytes),
        _ => (declared_encoding(bytes).unwrap_or(UTF_8), bytes),
    };
    let (text, is_malformed) = encoding.decode_without_bom_handling(body);
    if !is_malformed {
        return Ok(Decoded { text: blank_declaration(text.into_owned()), guessed_at: None });
    }
    if encoding != UTF_8 {
        let offset = text.find(char::REPLACEMENT_CHARACTER).unwrap_or_default();
        let cause = format!("this is not valid {}; save the file as UTF-8", encoding.name());
        return Err(Report::new(path, &text).fatal(offset, cause));
    }
    let latin = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
    let guessed_at = latin(&body[..Encoding::utf8_valid_up_to(body)]).len();
    Ok(Decoded { text: blank_declaration(latin(body).into_owned()), guessed_at: Some(guessed_at) })
}

/// A declaration that can be read as ASCII is not in UTF-16, whatever it says.
fn declared_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    let declaration =
        bytes.trim_ascii_start().strip_prefix(b"<?xml")?.split(|b| *b == b'>').next()?;
    let (_, rest) = str::from_utf8(declaration).ok()?.split_once("encoding")?;
    let label = rest.split(['"', '\'']).nth(1)?;
    Some(Encoding::for_label(label.as_bytes())?.output_encoding())
}

/// The declaration has served once the text is decoded. Spaces in its place keep all positions,
/// and forgive blank lines before it.
fn blank_declaration(mut text: String) -> String {
    let start = text.len() - text.trim_ascii_start().len();
    if text[start..].starts_with("<?xml")
        && let Some(end) = text.find('>')
        && text[..end].ends_with('?')
    {
        let blanks = text[start..=end].replace(|character| character != '\n', " ");
        text.replace_range(start..=end, &blanks);
    }
    text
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
