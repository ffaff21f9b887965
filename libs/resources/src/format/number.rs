//! Numbers in a format. Java rounds the shortest decimal form of a float half up, where Rust rounds
//! its exact value half to even, so the rounding is done here, on digits.

use bindery_locale::NumberSymbols;

use super::Specifier;

pub(super) fn decimal(specifier: &Specifier<'_>, value: i128, symbols: NumberSymbols) -> String {
    let digits = grouped(specifier, &value.unsigned_abs().to_string(), symbols);
    symbols.with_own_digits(&signed(specifier, value < 0, &digits))
}

/// A negative number shows the bits of its type.
pub(super) fn unsigned(specifier: &Specifier<'_>, value: i128, bits: u32) -> String {
    let value = value.rem_euclid(1 << bits);
    let (prefix, digits) = match specifier.conversion {
        'o' => ("0", format!("{value:o}")),
        _ => ("0x", format!("{value:x}")),
    };
    zero_filled(specifier, if specifier.has('#') { prefix } else { "" }, &digits, "")
}

pub(super) fn float(specifier: &Specifier<'_>, value: f64, symbols: NumberSymbols) -> String {
    if !value.is_finite() {
        return value.to_string().replace("inf", "Infinity");
    }
    let places = specifier.precision.unwrap_or(6);
    let (whole, fraction, suffix) = if specifier.conversion == 'f' {
        let (whole, fraction) = round(&value.abs().to_string(), places);
        (grouped(specifier, &whole, symbols), fraction, String::new())
    } else {
        let scientific = format!("{:e}", value.abs());
        let (mantissa, exponent) = scientific.split_once('e').unwrap_or((&scientific, "0"));
        let (mut whole, fraction) = round(mantissa, places);
        // Rounding may have made the mantissa 10.
        let exponent = exponent.parse().unwrap_or(0) + i32::from(whole.len() > 1);
        whole.truncate(1);
        (whole, fraction, format!("e{exponent:+03}"))
    };
    let point = if places == 0 { String::new() } else { symbols.decimal.to_string() };
    let digits = [whole, point, fraction, suffix].concat();
    symbols.with_own_digits(&signed(specifier, value.is_sign_negative(), &digits))
}

/// The digits before and after the point.
fn round(number: &str, places: usize) -> (String, String) {
    let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
    let mut digits = format!("{whole}{fraction:0<places$.places$}");
    if fraction.as_bytes().get(places).is_some_and(|next| *next >= b'5') {
        let nines = digits.len() - digits.trim_end_matches('9').len();
        digits.truncate(digits.len() - nines);
        let raised = digits.pop().and_then(|digit| digit.to_digit(10)).unwrap_or(0) + 1;
        digits += &format!("{raised}{}", "0".repeat(nines));
    }
    let fraction = digits.split_off(digits.len() - places);
    (digits, fraction)
}

fn grouped(specifier: &Specifier<'_>, digits: &str, symbols: NumberSymbols) -> String {
    let mut text = String::new();
    for (index, digit) in digits.char_indices() {
        if specifier.has(',') && index > 0 && symbols.groups_at(digits.len() - index) {
            text.push(symbols.group);
        }
        text.push(digit);
    }
    text
}

fn signed(specifier: &Specifier<'_>, is_negative: bool, digits: &str) -> String {
    let (before, after) = match is_negative {
        true if specifier.has('(') => ("(", ")"),
        true => ("-", ""),
        false if specifier.has('+') => ("+", ""),
        false if specifier.has(' ') => (" ", ""),
        false => ("", ""),
    };
    zero_filled(specifier, before, digits, after)
}

fn zero_filled(specifier: &Specifier<'_>, before: &str, digits: &str, after: &str) -> String {
    let room = specifier.width.saturating_sub(before.len() + after.len());
    let width = if specifier.has('0') { room } else { 0 };
    format!("{before}{digits:0>width$}{after}")
}
