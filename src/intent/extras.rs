//! The options that add an extra to an intent.

use bindery_proto::{Bundle, ComponentName, Uri, Value};
use clap::{Arg, ArgAction, ArgMatches};

type Parsed<T> = Result<T, String>;

/// The option's name, its help, and how it reads its value.
type Kind = (&'static str, &'static str, fn(&str) -> Parsed<Value>);

const KINDS: [Kind; 18] = [
    ("es", "A string", |text| Ok(Value::String(text.to_owned()))),
    ("ez", "A boolean", |text| boolean(text).map(Value::Bool)),
    ("ei", "An int", |text| integer(text).map(Value::Int)),
    ("el", "A long", |text| integer(text).map(Value::Long)),
    ("ef", "A float", |text| real(text).map(Value::Float)),
    ("ed", "A double", |text| real(text).map(Value::Double)),
    ("eu", "A URI", |text| Ok(Value::Uri(Uri::parse(text)))),
    ("ecn", "A component's name", |text| component(text).map(Value::ComponentName)),
    ("eia", "Ints, between commas", |text| list(text, integer).map(Value::IntArray)),
    ("ela", "Longs, between commas", |text| list(text, integer).map(Value::LongArray)),
    ("efa", "Floats, between commas", |text| list(text, real).map(Value::FloatArray)),
    ("eda", "Doubles, between commas", |text| list(text, real).map(Value::DoubleArray)),
    ("esa", r"Strings, between commas; \, is a comma", |text| Ok(Value::StringArray(split(text)))),
    ("eial", "Ints, as a list and not an array", |text| list(text, integer::<i32>).map(boxed)),
    ("elal", "Longs, as a list", |text| list(text, integer::<i64>).map(boxed)),
    ("efal", "Floats, as a list", |text| list(text, real::<f32>).map(boxed)),
    ("edal", "Doubles, as a list", |text| list(text, real::<f64>).map(boxed)),
    ("esal", "Strings, as a list", |text| Ok(boxed(split(text)))),
];

/// The one option that takes no value.
const NULL: &str = "esn";

pub(super) fn args() -> impl Iterator<Item = Arg> {
    let option = |name: &'static str, help: &'static str| {
        let short = (name == "es").then_some('e');
        let arg = Arg::new(name).long(name).short(short).help(help).help_heading("Intent extras");
        arg.action(ArgAction::Append).allow_hyphen_values(true)
    };
    let with_value = KINDS.map(|(name, help, _)| option(name, help).value_names(["KEY", "VALUE"]));
    with_value.into_iter().chain([option(NULL, "A null").value_name("KEY")])
}

/// Of two extras with one key, the later on the command line wins.
pub(super) fn parse(matches: &ArgMatches) -> Parsed<Bundle> {
    let words = |name| -> Vec<(usize, &String)> {
        let positions = matches.indices_of(name).into_iter().flatten();
        positions.zip(matches.get_many(name).into_iter().flatten()).collect()
    };
    let mut extras: Vec<_> =
        words(NULL).into_iter().map(|(at, key)| (at, key, Value::Null)).collect();
    for (name, _, read) in KINDS {
        for &[(at, key), (_, text)] in words(name).as_chunks().0 {
            extras.push((at, key, read(text).map_err(|cause| format!("--{name} {key}: {cause}"))?));
        }
    }
    extras.sort_by_key(|&(at, ..)| at);
    Ok(extras.into_iter().fold(Bundle::new(), |bundle, (_, key, value)| bundle.with(key, value)))
}

/// Decimal, or hexadecimal after `0x` or `#`.
pub(crate) fn integer<T: TryFrom<i128>>(text: &str) -> Parsed<T> {
    let (sign, unsigned) = text.strip_prefix('-').map_or((1, text), |rest| (-1, rest));
    let hex = ["0x", "0X", "#"].into_iter().find_map(|prefix| unsigned.strip_prefix(prefix));
    let magnitude =
        u64::from_str_radix(hex.unwrap_or(unsigned), if hex.is_some() { 16 } else { 10 });
    let value = magnitude.ok().and_then(|it| T::try_from(sign * i128::from(it)).ok());
    value.ok_or_else(|| format!("{text:?} is not a whole number of {} bits", size_of::<T>() * 8))
}

/// Java allows the type's letter at the end.
fn real<T: std::str::FromStr>(text: &str) -> Parsed<T> {
    let bare = text.strip_suffix(['f', 'F', 'd', 'D']).unwrap_or(text);
    text.parse().or_else(|_| bare.parse()).map_err(|_| format!("{text:?} is not a number"))
}

fn boolean(text: &str) -> Parsed<bool> {
    match text.to_ascii_lowercase().as_str() {
        "true" | "t" => Ok(true),
        "false" | "f" => Ok(false),
        _ => match integer::<i32>(text) {
            Ok(number) => Ok(number != 0),
            Err(_) => Err(format!("{text:?} is not true or false")),
        },
    }
}

fn component(text: &str) -> Parsed<ComponentName> {
    text.parse::<ComponentName>().map_err(|error| error.to_string())
}

fn list<T>(text: &str, read: fn(&str) -> Parsed<T>) -> Parsed<Vec<T>> {
    split(text.trim_end_matches(',')).iter().map(|item| read(item.trim())).collect()
}

fn boxed(items: Vec<impl Into<Value>>) -> Value {
    Value::List(items.into_iter().map(Into::into).collect())
}

fn split(text: &str) -> Vec<String> {
    let mut items: Vec<String> = Vec::new();
    for part in text.split(',').filter(|_| !text.is_empty()) {
        match items.last_mut() {
            Some(item) if item.ends_with('\\') => {
                item.pop();
                item.push(',');
                item.push_str(part);
            }
            _ => items.push(part.to_owned()),
        }
    }
    items
}
