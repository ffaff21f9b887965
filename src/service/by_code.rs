//! Android's form of `service call`: a transaction code, typed values, and a dump of the reply.

use std::io::{self, Write};
use std::str::FromStr;

use anyhow::Result;
use bindery_aidl::internal::{Kind, Model, Type};
use bindery_binder::Parcel;

use super::Service;
use crate::usage_error;

const BYTES_PER_LINE: usize = 16;

#[derive(Debug)]
enum Word<'a> {
    Int(i32),
    Long(i64),
    Float(f32),
    Double(f64),
    Text(&'a str),
    Null,
}

pub(super) fn call(service: &Service, code: &str, arguments: &[String]) -> Result<()> {
    let code: u32 = number("a transaction code", code)?;
    let words = parse_words(arguments)?;
    // The description is a help here and not a need.
    let model = service.model().unwrap_or_default();
    let methods =
        service.interface(&model).map(|(_, it)| it.methods.as_slice()).unwrap_or_default();
    let method = methods.iter().find(|method| method.code == code);
    let write = |parcel: &mut Parcel| {
        for (position, word) in words.iter().enumerate() {
            let argument = method.and_then(|method| method.arguments.get(position));
            write_word(parcel, word, argument.map(|argument| wire_type(&model, &argument.ty)));
        }
    };
    let mut reply = Vec::new();
    if method.is_some_and(|method| method.oneway) {
        service.remote.call_oneway(service.info, code, write)?;
    } else {
        // Android's replies start with the status, which scripts step over.
        reply.extend(0_i32.to_ne_bytes());
        reply.extend(
            service.remote.call(service.info, code, write, |reader| {
                Ok(reader.read_remaining()?.into_owned())
            })?,
        );
    }
    Ok(writeln!(io::stdout(), "Result: Parcel({})", dump(&reply))?)
}

fn parse_words(arguments: &[String]) -> Result<Vec<Word<'_>>> {
    let mut rest = arguments.iter();
    let mut words = Vec::new();
    while let Some(kind) = rest.next() {
        let mut value =
            || rest.next().ok_or_else(|| usage_error(format!("`{kind}` needs a value")));
        words.push(match kind.as_str() {
            "i32" => Word::Int(number("a 32-bit integer", value()?)?),
            "i64" => Word::Long(number("a 64-bit integer", value()?)?),
            "f" => Word::Float(number("a number", value()?)?),
            "d" => Word::Double(number("a number", value()?)?),
            "s16" => Word::Text(value()?),
            "null" => Word::Null,
            _ => {
                let expected = "i32, i64, f, d, s16 or null; JSON follows a method's name";
                return Err(usage_error(format!(
                    "unknown value type `{kind}`: expected {expected}"
                )));
            }
        });
    }
    Ok(words)
}

fn number<T: FromStr>(what: &str, text: &str) -> Result<T> {
    text.parse().map_err(|_| usage_error(format!("`{text}` is not {what}")))
}

fn wire_type<'a>(model: &'a Model, ty: &'a Type) -> &'a Type {
    match ty {
        Type::Item(id, _) if let Kind::Enum { backing, .. } = &model[*id].kind => backing,
        _ => ty,
    }
}

/// Android sends every small type as an `i32`, while here each takes its own size.
fn write_word(parcel: &mut Parcel, word: &Word<'_>, expected: Option<&Type>) {
    match (word, expected) {
        (Word::Int(value), Some(Type::Boolean)) => parcel.write(&(*value != 0)),
        (Word::Int(value), Some(Type::Byte)) => parcel.write(&value.to_le_bytes()[0]),
        (Word::Int(value), Some(Type::Char)) => {
            let [low, high, ..] = value.to_le_bytes();
            parcel.write(&u16::from_le_bytes([low, high]));
        }
        (Word::Int(value), _) => parcel.write(value),
        (Word::Long(value), _) => parcel.write(value),
        (Word::Float(value), _) => parcel.write(value),
        (Word::Double(value), _) => parcel.write(value),
        (Word::Text(text), _) => parcel.write(*text),
        (Word::Null, _) => parcel.write_null(),
    }
}

/// Words in hexadecimal, with their bytes as text beside them.
fn dump(bytes: &[u8]) -> String {
    match bytes.len() {
        0 => "NULL".to_owned(),
        1..=BYTES_PER_LINE => dump_line(bytes, 0),
        _ => {
            let lines = bytes.chunks(BYTES_PER_LINE).enumerate().map(|(index, line)| {
                let offset = index * BYTES_PER_LINE;
                format!("\n  0x{offset:08x}: {}", dump_line(line, BYTES_PER_LINE / 4 * 9))
            });
            lines.collect()
        }
    }
}

fn dump_line(bytes: &[u8], width: usize) -> String {
    let word = |chunk: &[u8]| {
        let mut padded = [0; 4];
        padded[..chunk.len()].copy_from_slice(chunk);
        format!("{:08x} ", u32::from_ne_bytes(padded))
    };
    let character = |byte: &u8| if (b' '..=b'~').contains(byte) { char::from(*byte) } else { '.' };
    let words: String = bytes.chunks(4).map(word).collect();
    format!("{words:width$}'{}'", bytes.iter().map(character).collect::<String>())
}
