//! The text of an XML file: a manifest, a resource or an app's preferences.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

/// A decoded file.
#[derive(Debug)]
pub struct XmlText {
    /// With spaces in place of the declaration.
    pub text: String,
    /// The name of the encoding.
    pub encoding: &'static str,
    /// Some bytes are not valid in that encoding, and stand as U+FFFD.
    pub is_malformed: bool,
}

impl XmlText {
    /// Goes by the byte order mark, or else the declaration. A file with neither is UTF-8.
    pub fn decode(bytes: &[u8]) -> Self {
        let (text, encoding, is_malformed) =
            declared_encoding(bytes).unwrap_or(UTF_8).decode(bytes);
        Self { text: blank_declaration(text.into_owned()), encoding: encoding.name(), is_malformed }
    }
}

fn declared_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    let declaration = match bytes {
        [b'<', 0, b'?', 0, ..] => return Some(UTF_16LE),
        [0, b'<', 0, b'?', ..] => return Some(UTF_16BE),
        _ => bytes.trim_ascii_start().strip_prefix(b"<?xml")?.split(|byte| *byte == b'>').next()?,
    };
    let (_, rest) = str::from_utf8(declaration).ok()?.split_once("encoding")?;
    let label = rest.split(['"', '\'']).nth(1)?;
    // A declaration that can be read as ASCII is not in UTF-16, whatever it says.
    Some(Encoding::for_label(label.as_bytes())?.output_encoding())
}

/// The declaration has served once the text is decoded. Spaces in its place keep all positions,
/// and forgive blank lines before it.
pub(crate) fn blank_declaration(mut text: String) -> String {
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
