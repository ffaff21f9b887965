//! The values of literals.
//!
//! AIDL has signed types only, so a hexadecimal literal is a pattern of bits: `0xFFFFFFFF` is the
//! `int` -1, while `0xFF` is 255 and needs the suffix `u8` to be the `byte` -1.

use std::str::Chars;

use super::Literal;

/// What is wrong, and a hint.
pub(super) type LiteralError = (String, &'static str);

pub(super) fn number(text: &str) -> Result<Literal, LiteralError> {
    let lower = text.replace('_', "").to_ascii_lowercase();
    let (radix, body) = match (lower.strip_prefix("0x"), lower.strip_prefix("0b")) {
        (Some(body), _) => (16, body),
        (_, Some(body)) => (2, body),
        _ => (10, lower.as_str()),
    };
    let malformed = || {
        let help = "numbers look like `12`, `12L`, `0xFF`, `0xFFu8`, `1.5` or `1.5f`";
        (format!("`{text}` is not a number"), help)
    };
    if radix == 10 && body.contains(['.', 'e', 'f', 'd']) {
        let digits = body.strip_suffix(['f', 'd']).unwrap_or(body);
        let value = digits.parse().ok().filter(|value: &f64| value.is_finite());
        return value.map(Literal::Float).ok_or_else(malformed);
    }
    let (digits, suffix) = body.split_at(body.find(['u', 'l']).unwrap_or(body.len()));
    if digits.is_empty() || !digits.chars().all(|digit| digit.is_digit(radix)) {
        return Err(malformed());
    }
    let too_large = |help| (format!("the number `{text}` is too large"), help);
    let beyond_long = || too_large("the largest `long` is 9223372036854775807");
    let bits = u64::from_str_radix(digits, radix).map_err(|_| beyond_long())?;
    let as_int = match radix {
        10 => i32::try_from(bits).ok(),
        _ => u32::try_from(bits).ok().map(u32::cast_signed),
    };
    match (suffix, as_int) {
        ("u8", _) => match u8::try_from(bits) {
            Ok(byte) => Ok(Literal::Int(byte.cast_signed().into())),
            Err(_) => Err(too_large("the suffix `u8` takes 0 to 255")),
        },
        ("u32", _) => match u32::try_from(bits) {
            Ok(int) => Ok(Literal::Int(int.cast_signed())),
            Err(_) => Err(too_large("the suffix `u32` takes 0 to 4294967295")),
        },
        ("u64", _) => Ok(Literal::Long(bits.cast_signed())),
        ("", Some(int)) => Ok(Literal::Int(int)),
        ("" | "l", _) if radix != 10 => Ok(Literal::Long(bits.cast_signed())),
        ("" | "l", _) => i64::try_from(bits).map(Literal::Long).map_err(|_| beyond_long()),
        _ => Err(malformed()),
    }
}

/// A string or a character, with Java's escapes.
pub(super) fn quoted(text: &str) -> Result<Literal, LiteralError> {
    let mut characters = text.chars();
    let quote = characters.next();
    let mut units = Vec::with_capacity(text.len());
    loop {
        match characters.next() {
            None => return Err(("this quote is never closed".into(), "close it on the same line")),
            closing if closing == quote => break,
            Some('\\') => units.push(escape(&mut characters)?),
            Some(character) => units.extend_from_slice(character.encode_utf16(&mut [0; 2])),
        }
    }
    match (quote, units.as_slice()) {
        (Some('"'), _) => String::from_utf16(&units).map(Literal::String).map_err(|_| {
            ("this string holds half of a surrogate pair".into(), "write the character itself")
        }),
        (_, [unit]) => Ok(Literal::Char(*unit)),
        _ => Err(("a `char` is one UTF-16 unit".into(), "a string takes double quotes")),
    }
}

fn escape(characters: &mut Chars<'_>) -> Result<u16, LiteralError> {
    let help = r#"the escapes are \n \r \t \b \f \0 \\ \' \" and \uXXXX"#;
    let byte = match characters.next().unwrap_or(' ') {
        'n' => b'\n',
        'r' => b'\r',
        't' => b'\t',
        'b' => 0x08,
        'f' => 0x0C,
        '\\' => b'\\',
        '\'' => b'\'',
        '"' => b'"',
        first @ '0'..='7' => return Ok(octal(first, characters)),
        'u' => {
            let digits: String = characters.take(4).collect();
            let unit = u16::from_str_radix(&digits, 16).ok();
            let unit = unit.filter(|_| digits.len() == 4 && !digits.starts_with('+'));
            return unit.ok_or_else(|| (format!("`\\u{digits}` needs four hex digits"), help));
        }
        other => return Err((format!("unknown escape `\\{other}`"), help)),
    };
    Ok(byte.into())
}

fn octal(first: char, characters: &mut Chars<'_>) -> u16 {
    let mut value = u16::from(first as u8 - b'0');
    for _ in 0..if first <= '3' { 2 } else { 1 } {
        let Some(digit @ b'0'..=b'7') = characters.as_str().bytes().next() else { break };
        value = value * 8 + u16::from(digit - b'0');
        characters.next();
    }
    value
}
