//! Fills in a string's format arguments, as Java's `Formatter` does.
//!
//! The format comes from a translator, so nothing in it may panic or take unbounded memory.

mod number;
mod specifier;

use bindery_locale::Locale;

pub(crate) use self::specifier::{Index, Specifier};

/// What can fill in a `%s` or a `%d` of a string: text, a character, a boolean or a number.
pub trait FormatArg {
    #[doc(hidden)]
    fn argument(&self) -> Argument<'_>;
}

#[derive(Clone, Copy, Debug)]
pub enum Argument<'a> {
    Text(&'a str),
    Char(char),
    Bool(bool),
    /// With the width of its type, by which `%x` shows a negative one.
    Integer(i128, u32),
    Float(f32),
    Double(f64),
}

macro_rules! format_arg {
    ($($type:ty),+ => |$value:ident| $argument:expr) => {$(
        impl FormatArg for $type {
            fn argument(&self) -> Argument<'_> {
                let $value = self;
                $argument
            }
        }
    )+};
}

format_arg!(str, String => |text| Argument::Text(text));
format_arg!(char => |character| Argument::Char(*character));
format_arg!(bool => |flag| Argument::Bool(*flag));
format_arg!(f32 => |number| Argument::Float(*number));
format_arg!(f64 => |number| Argument::Double(*number));
format_arg!(i8, i16, i32, i64, isize, u8, u16, u32, u64, usize => |number| {
    Argument::Integer(*number as i128, Self::BITS)
});

impl<T: FormatArg + ?Sized> FormatArg for &T {
    fn argument(&self) -> Argument<'_> {
        (**self).argument()
    }
}

/// An error names the specifier that is at fault. Arguments that are not used are no fault.
pub fn format(format: &str, args: &[&dyn FormatArg], locale: &Locale) -> Result<String, String> {
    let (mut output, mut rest) = (String::new(), format);
    let (mut in_order, mut previous) = (0, 0);
    while let Some(start) = rest.find('%') {
        output += &rest[..start];
        let specifier = Specifier::parse(&rest[start..])?;
        rest = &rest[start + specifier.text.len()..];
        let position = match specifier.index {
            Index::None => {
                output += &specifier.pad(if specifier.conversion == 'n' { "\n" } else { "%" });
                continue;
            }
            Index::Next => {
                in_order += 1;
                in_order
            }
            Index::Previous => previous,
            Index::At(position) => position,
        };
        previous = position;
        let Some(arg) = position.checked_sub(1).and_then(|index| args.get(index)) else {
            let (text, count) = (specifier.text, args.len());
            return Err(format!("{text} needs argument {position}, and there are {count}"));
        };
        let argument = arg.argument();
        let converted = convert(&specifier, argument, locale)
            .ok_or_else(|| format!("{} cannot show {}", specifier.text, argument.description()))?;
        let is_upper = specifier.conversion.is_ascii_uppercase();
        output += &specifier.pad(&if is_upper { converted.to_uppercase() } else { converted });
    }
    Ok(output + rest)
}

fn convert(specifier: &Specifier<'_>, argument: Argument<'_>, locale: &Locale) -> Option<String> {
    let symbols = || locale.number_symbols();
    let cut = |text: String| text.chars().take(specifier.precision.unwrap_or(usize::MAX)).collect();
    Some(match (specifier.conversion.to_ascii_lowercase(), argument) {
        ('s', _) => cut(argument.to_text()),
        ('b', _) => cut((!matches!(argument, Argument::Bool(false))).to_string()),
        ('c', Argument::Char(character)) => character.into(),
        ('c', Argument::Integer(code, _)) => char::from_u32(code.try_into().ok()?)?.into(),
        ('d', Argument::Integer(value, _)) => number::decimal(specifier, value, symbols()),
        ('x' | 'o', Argument::Integer(value, bits)) => number::unsigned(specifier, value, bits),
        ('f' | 'e', Argument::Float(value)) => number::float(specifier, value.into(), symbols()),
        ('f' | 'e', Argument::Double(value)) => number::float(specifier, value, symbols()),
        _ => return None,
    })
}

impl Argument<'_> {
    fn to_text(self) -> String {
        match self {
            Self::Text(text) => text.to_owned(),
            Self::Char(character) => character.into(),
            Self::Bool(flag) => flag.to_string(),
            Self::Integer(number, _) => number.to_string(),
            Self::Float(number) => format!("{number:?}"),
            Self::Double(number) => format!("{number:?}"),
        }
    }

    fn description(self) -> &'static str {
        match self {
            Self::Text(_) => "a string",
            Self::Char(_) => "a character",
            Self::Bool(_) => "a boolean",
            Self::Integer(..) => "this integer",
            Self::Float(_) | Self::Double(_) => "a float",
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn english(text: &str, args: &[&dyn FormatArg]) -> String {
        format(text, args, &Locale::parse("en-US")).unwrap_or_else(|error| error)
    }

    #[test]
    fn arguments_are_taken_in_order_or_by_position() {
        assert_eq!(english("%2$s %s %<S %s%n100%%", &[&"a", &"b", &"unused"]), "b a A b\n100%");
        assert_eq!(english("[%4s|%-4s|%.1s]", &[&"ä", &1, &"öü"]), "[   ä|1   |ö]");
        assert_eq!(english("%b %c%c %s", &[&false, &'x', &0x1f600, &1.0]), "false x😀 1.0");
    }

    #[test]
    fn numbers_are_shown_as_java_shows_them() {
        assert_eq!(english("%05d %<+d %<(d %<x %<o", &[&-8_i8]), "-0008 -8 (8) f8 370");
        assert_eq!(english("%,d %<+d %<#010X", &[&1_234_567]), "1,234,567 +1234567 0X0012D687");
        assert_eq!(english("%.2f %.0f %.1f", &[&1.005, &2.5, &99.96]), "1.01 3 100.0");
        assert_eq!(english("%f %<07.1f %.2e", &[&-1.5, &9996.0]), "-1.500000 -0001.5 1.00e+04");
        assert_eq!(english("%f %05f", &[&f64::NEG_INFINITY, &f32::NAN]), "-Infinity   NaN");
    }

    #[test]
    fn digits_and_separators_follow_the_locale() {
        for (tag, expected) in [
            ("de", "1.234.567,5 007 ff"),
            ("de-AT", "1\u{a0}234\u{a0}567,5 007 ff"),
            ("de-CH", "1'234'567.5 007 ff"),
            ("fr", "1\u{202f}234\u{202f}567,5 007 ff"),
            ("ru", "1\u{a0}234\u{a0}567,5 007 ff"),
            ("es-MX", "1,234,567.5 007 ff"),
            ("in", "1.234.567,5 007 ff"),
            ("hi-IN", "12,34,567.5 007 ff"),
            ("bn", "১২,৩৪,৫৬৭.৫ ০০৭ ff"),
            ("ar-EG", "١٬٢٣٤٬٥٦٧٫٥ ٠٠٧ ff"),
            ("ar-EG-u-nu-latn", "1,234,567.5 007 ff"),
            ("ar-MA", "1.234.567,5 007 ff"),
            ("uz-AF", "۱٬۲۳۴٬۵۶۷٫۵ ۰۰۷ ff"),
            ("th-u-nu-thai", "๑,๒๓๔,๕๖๗.๕ ๐๐๗ ff"),
        ] {
            let shown = format("%,.1f %03d %x", &[&1_234_567.5, &7, &255], &Locale::parse(tag));
            assert_eq!(shown.unwrap(), expected, "{tag}");
        }
    }

    #[test]
    fn a_fault_names_its_specifier() {
        assert_eq!(english("%s %s", &[&1]), "%s needs argument 2, and there are 1");
        assert_eq!(english("%1$d", &[&"one"]), "%1$d cannot show a string");
        assert_eq!(english("5%", &[]), "\"%\" is no format specifier; write %% for a percent sign");
        assert_eq!(
            english("%99999999999999999999d", &[&1]),
            "a number in a format specifier is above the limit of 1000"
        );
    }
}
