//! Android's file format for preferences.
//!
//! It is not quite XML: a string may hold any character, and `&#0;` or half a surrogate pair stops
//! a strict parser. So this takes tokens from a library and resolves the references itself.

use std::collections::BTreeSet;

use bindery_resources::internal::XmlText;
use xmlparser::{ElementEnd, StrSpan, Token, Tokenizer};

use super::{PreferenceValue, Values};

/// A map, a set and a string.
const MAX_DEPTH: usize = 3;
/// Android's files state no format, and so neither do ours. A later one will be `<map format="2">`.
const FORMAT: u64 = 1;

pub(super) fn write(values: &Values) -> String {
    let mut file = "<?xml version='1.0' encoding='utf-8' standalone='yes' ?>\n<map>\n".to_owned();
    for (key, value) in values {
        let attribute = |value: &dyn ToString| format!(" value=\"{}\" />", value.to_string());
        let rest = match value {
            PreferenceValue::Bool(flag) => attribute(flag),
            PreferenceValue::Int(number) => attribute(number),
            PreferenceValue::Long(number) => attribute(number),
            PreferenceValue::Float(number) => {
                attribute(&format!("{number:?}").replace("inf", "Infinity"))
            }
            PreferenceValue::String(text) => format!(">{}</string>", escape(text)),
            PreferenceValue::StringSet(set) => {
                let line = |text: &String| format!("        <string>{}</string>\n", escape(text));
                format!(">\n{}    </set>", set.iter().map(line).collect::<String>())
            }
        };
        file += &format!("    <{} name=\"{}\"{rest}\n", value.type_name(), escape(key));
    }
    file + "</map>\n"
}

fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => escaped += "&amp;",
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '"' => escaped += "&quot;",
            '\0'..='\x1f' | '\x7f'..='\u{9f}' | '\u{fffe}' | '\u{ffff}' => {
                escaped += &format!("&#{};", u32::from(character));
            }
            _ => escaped.push(character),
        }
    }
    escaped
}

/// What a file holds. A fault is `line:column: cause`.
#[derive(Debug, PartialEq)]
pub(super) struct Entries {
    pub(super) values: Values,
    /// Why the first of the entries that are left out is, and how many they are.
    pub(super) left_out: Option<(String, usize)>,
}

/// Refuses a file that a later release wrote, of which only the first tag need make sense.
pub(super) fn check_format(file: &XmlText) -> Result<(), String> {
    let tokens = Tokenizer::from(file.text.as_str()).map_while(Result::ok);
    for token in tokens.take_while(|token| !matches!(token, Token::ElementEnd { .. })) {
        if let Token::Attribute { local, value, .. } = token
            && local.as_str() == "format"
            && let Some(found) = value.parse::<u64>().ok().filter(|found| *found > FORMAT)
        {
            return Err(format!(
                "it has format {found} and this app reads up to {FORMAT}; update the app"
            ));
        }
    }
    Ok(())
}

/// Fails only if the entries cannot be told apart.
pub(super) fn parse(file: &XmlText) -> Result<Entries, String> {
    let text = with_controls_escaped(&file.text.replace("\r\n", "\n"));
    let describe = |fault| match fault {
        Fault::Syntax(error) => format!("{}: bad XML: {error}", error.pos()),
        Fault::At(offset, cause) => {
            let before = &text[..offset];
            let column = before.chars().rev().take_while(|character| *character != '\n').count();
            format!("{}:{}: {cause}", before.matches('\n').count() + 1, column + 1)
        }
    };
    let map = read_tree(&text, file).map_err(describe)?;
    if map.tag != "map" {
        return Err(describe(map.fault("is not a <map>")));
    }
    let (mut values, mut faults) = (Values::new(), Vec::new());
    for entry in map.children.into_iter().filter(|entry| entry.tag != "null") {
        match read_entry(entry) {
            Ok((key, value)) => _ = values.insert(key, value),
            Err(fault) => faults.push(fault),
        }
    }
    let count = faults.len();
    Ok(Entries { values, left_out: faults.into_iter().next().map(|it| (describe(it), count)) })
}

/// The tokenizer would stop at these, as XML asks.
fn with_controls_escaped(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '\t' | '\n' | '\r' => escaped.push(character),
            '\0'..='\x1f' | '\u{fffe}' | '\u{ffff}' => {
                escaped += &format!("&#{};", u32::from(character));
            }
            _ => escaped.push(character),
        }
    }
    escaped
}

enum Fault {
    Syntax(xmlparser::Error),
    At(usize, String),
}

#[derive(Default)]
struct Element<'a> {
    offset: usize,
    tag: &'a str,
    name: Option<String>,
    value: Option<String>,
    text: String,
    children: Vec<Element<'a>>,
    /// The first thing in its own name, value or text that cannot be read.
    flaw: Option<Fault>,
}

impl Element<'_> {
    fn fault(&self, cause: &str) -> Fault {
        Fault::At(self.offset, format!("<{}> {cause}", self.tag))
    }

    fn read_text(&mut self, span: StrSpan<'_>, file: &XmlText) -> String {
        self.check_encoding(span, file);
        unescape(span).unwrap_or_else(|fault| {
            self.flaw.get_or_insert(fault);
            String::new()
        })
    }

    fn check_encoding(&mut self, span: StrSpan<'_>, file: &XmlText) {
        if file.is_malformed && span.contains(char::REPLACEMENT_CHARACTER) {
            let fault = self.fault(&format!("has bytes that are not {}", file.encoding));
            self.flaw.get_or_insert(fault);
        }
    }

    fn value<T: std::str::FromStr>(&self) -> Result<T, Fault> {
        let text = self.value.as_deref().ok_or_else(|| self.fault("has no value"))?;
        let value = text.trim().to_ascii_lowercase().parse();
        value.map_err(|_| self.fault(&format!("cannot hold {text:?}")))
    }

    fn into_string(mut self) -> Result<String, Fault> {
        match (self.flaw.take(), self.children.first()) {
            (Some(flaw), _) => Err(flaw),
            _ if self.tag != "string" => Err(self.fault("is not a <string>")),
            (_, Some(child)) => Err(child.fault("is inside a <string>")),
            _ => Ok(self.text),
        }
    }
}

fn read_tree<'a>(text: &'a str, file: &XmlText) -> Result<Element<'a>, Fault> {
    let (mut open, mut root) = (Vec::<Element<'_>>::new(), None);
    for token in Tokenizer::from(text) {
        match (token.map_err(Fault::Syntax)?, open.last_mut()) {
            (Token::ElementStart { local, span, .. }, _) => {
                open.push(Element {
                    offset: span.start(),
                    tag: local.as_str(),
                    ..Element::default()
                });
            }
            (Token::Attribute { local, value, .. }, Some(element)) => match local.as_str() {
                "name" => element.name = Some(element.read_text(value, file)),
                "value" => element.value = Some(element.read_text(value, file)),
                _ => {}
            },
            (Token::Text { text }, Some(element)) => {
                let text = element.read_text(text, file);
                element.text += &text;
            }
            (Token::Cdata { text, .. }, Some(element)) => {
                element.check_encoding(text, file);
                element.text += text.as_str();
            }
            (Token::ElementEnd { end: ElementEnd::Open, .. }, _) => {}
            (Token::ElementEnd { end, .. }, Some(element)) => {
                if matches!(end, ElementEnd::Close(_, tag) if tag.as_str() != element.tag) {
                    return Err(element.fault("is not closed"));
                }
                let closed = open.pop();
                // Nothing deeper is looked at, and dropping a deep tree would overflow the stack.
                let is_kept = open.len() <= MAX_DEPTH;
                match open.last_mut() {
                    Some(parent) => parent.children.extend(closed.filter(|_| is_kept)),
                    None => root = closed,
                }
            }
            _ => {}
        }
    }
    root.ok_or_else(|| Fault::At(text.len(), "the file ends before </map>".into()))
}

fn read_entry(mut entry: Element<'_>) -> Result<(String, PreferenceValue), Fault> {
    if let Some(flaw) = entry.flaw.take() {
        return Err(flaw);
    }
    let key = entry.name.take().ok_or_else(|| entry.fault("has no name"))?;
    let value = match entry.tag {
        "boolean" => PreferenceValue::Bool(entry.value()?),
        "int" => PreferenceValue::Int(entry.value()?),
        "long" => PreferenceValue::Long(entry.value()?),
        "float" => PreferenceValue::Float(entry.value()?),
        "string" => PreferenceValue::String(entry.into_string()?),
        "set" => {
            let items = entry.children.into_iter().filter(|item| item.tag != "null");
            items.map(Element::into_string).collect::<Result<BTreeSet<_>, _>>()?.into()
        }
        _ => return Err(entry.fault("is not a type of preference")),
    };
    Ok((key, value))
}

/// Works in UTF-16, where two references can make one character.
fn unescape(span: StrSpan<'_>) -> Result<String, Fault> {
    let Some((plain, references)) = span.as_str().split_once('&') else {
        return Ok(span.as_str().to_owned());
    };
    let mut units: Vec<u16> = plain.encode_utf16().collect();
    let mut offset = span.start() + plain.len();
    for piece in references.split('&') {
        let bad = || Fault::At(offset, "this & starts no reference to a character".into());
        let (name, plain) = piece.split_once(';').ok_or_else(bad)?;
        let code = character_code(name).ok_or_else(bad)?;
        match (u16::try_from(code), char::from_u32(code)) {
            (Ok(unit), _) => units.push(unit),
            (_, Some(character)) => units.extend_from_slice(character.encode_utf16(&mut [0; 2])),
            _ => return Err(bad()),
        }
        units.extend(plain.encode_utf16());
        offset += 1 + piece.len();
    }
    Ok(String::from_utf16_lossy(&units))
}

fn character_code(reference: &str) -> Option<u32> {
    let named = [("amp", '&'), ("lt", '<'), ("gt", '>'), ("quot", '"'), ("apos", '\'')];
    if let Some((_, character)) = named.into_iter().find(|(name, _)| *name == reference) {
        return Some(character.into());
    }
    match reference.strip_prefix("#x") {
        Some(digits) => u32::from_str_radix(digits, 16).ok(),
        None => reference.strip_prefix('#')?.parse().ok(),
    }
}
