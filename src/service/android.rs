//! Android's value types to and from JSON.
//!
//! A bundle is a plain object. JSON has fewer types than a bundle, so one that would not be
//! guessed is asked for with an object of one key, such as `{"$long": 1}`.

use anyhow::{Context, Result, bail};
use bindery_aidl::internal::AndroidType;
use bindery_binder::{Parcel, ParcelReader};
use bindery_proto::content::pm::pattern_matcher::Kind;
use bindery_proto::{
    Bundle, ComponentName, ContentValue, ContentValues, Intent, IntentFilter, IntentFlags,
    Messenger, PatternMatcher, PendingIntent, PersistableBundle, PersistableValue, Uri, Value,
    ValueMap,
};
use serde_json::{Value as Json, json};

use super::json;

const TYPED_KEYS: &str = "$byte, $char, $long, $float, $double, $bytes, $longs, $floats, $list, $uri, $component and $intent";

pub(super) fn write(parcel: &mut Parcel, class: AndroidType, given: &Json) -> Result<()> {
    match class {
        AndroidType::Bundle => parcel.write(&map(given, value)?),
        AndroidType::PersistableBundle => parcel.write(&map(given, |it| persistable(value(it)?))?),
        AndroidType::ContentValues => parcel.write(&map(given, content_value)?),
        AndroidType::Intent => parcel.write(&intent(given)?),
        AndroidType::IntentFilter => parcel.write(&filter(given)?),
        AndroidType::ComponentName => parcel.write(&component(given)?),
        AndroidType::Uri => parcel.write(&Uri::parse(json::text(given)?)),
        AndroidType::PendingIntent => bail!("only an app can make a PendingIntent"),
        AndroidType::Messenger => bail!("a Messenger cannot be given on the command line"),
    }
    Ok(())
}

fn map<V>(given: &Json, convert: impl Fn(&Json) -> Result<V>) -> Result<ValueMap<V>> {
    let entries = json::object(given)?.iter();
    entries.map(|(key, given)| Ok((key, convert(given).with_context(|| key.clone())?))).collect()
}

fn component(given: &Json) -> Result<ComponentName> {
    Ok(json::text(given)?.parse()?)
}

pub(super) fn value(given: &Json) -> Result<Value> {
    Ok(match given {
        Json::Null => Value::Null,
        Json::Bool(truth) => Value::Bool(*truth),
        Json::Number(number) if number.is_f64() => Value::Double(json::double(given)?),
        Json::Number(_) => {
            json::int(given).map(Value::Int).or_else(|_| json::long(given).map(Value::Long))?
        }
        Json::String(text) => Value::String(text.clone()),
        Json::Array(_) => json::list(given, |it| json::text(it).map(str::to_owned))
            .map(Value::StringArray)
            .or_else(|_| json::list(given, json::boolean).map(Value::BoolArray))
            .or_else(|_| json::list(given, json::int).map(Value::IntArray))
            .or_else(|_| json::list(given, json::long).map(Value::LongArray))
            .or_else(|_| json::list(given, json::double).map(Value::DoubleArray))
            .or_else(|_| json::list(given, value).map(Value::List))?,
        Json::Object(_) => match json::single_entry(given) {
            Some((key, inner)) if key.starts_with('$') => typed_value(key, inner)?,
            _ => Value::Bundle(map(given, value)?),
        },
    })
}

fn typed_value(key: &str, given: &Json) -> Result<Value> {
    Ok(match key {
        "$byte" => Value::Byte(json::byte(given)?.cast_signed()),
        "$char" => Value::Char(json::character(given)?),
        "$long" => Value::Long(json::long(given)?),
        "$float" => Value::Float(json::float(given)?),
        "$double" => Value::Double(json::double(given)?),
        "$bytes" => Value::Bytes(json::bytes(given)?),
        "$longs" => Value::LongArray(json::list(given, json::long)?),
        "$floats" => Value::FloatArray(json::list(given, json::float)?),
        "$list" => Value::List(json::list(given, value)?),
        "$uri" => Value::Uri(Uri::parse(json::text(given)?)),
        "$component" => Value::ComponentName(component(given)?),
        "$intent" => Value::Intent(Box::new(intent(given)?)),
        _ => bail!("unknown type {key}; the types are {TYPED_KEYS}"),
    })
}

fn persistable(value: Value) -> Result<PersistableValue> {
    Ok(match value {
        Value::Null => PersistableValue::Null,
        Value::Bool(truth) => PersistableValue::Bool(truth),
        Value::Int(number) => PersistableValue::Int(number),
        Value::Long(number) => PersistableValue::Long(number),
        Value::Double(number) => PersistableValue::Double(number),
        Value::String(text) => PersistableValue::String(text),
        Value::BoolArray(items) => PersistableValue::BoolArray(items),
        Value::IntArray(items) => PersistableValue::IntArray(items),
        Value::LongArray(items) => PersistableValue::LongArray(items),
        Value::DoubleArray(items) => PersistableValue::DoubleArray(items),
        Value::StringArray(items) => PersistableValue::StringArray(items),
        Value::Bundle(bundle) => {
            let entries = bundle.into_iter().map(|(key, value)| Ok((key, persistable(value)?)));
            PersistableValue::PersistableBundle(entries.collect::<Result<_>>()?)
        }
        other => bail!("a PersistableBundle cannot hold {other}"),
    })
}

fn content_value(given: &Json) -> Result<ContentValue> {
    Ok(match given {
        Json::Null => ContentValue::Null,
        Json::Bool(truth) => ContentValue::Bool(*truth),
        Json::Number(number) if number.is_f64() => ContentValue::Real(json::double(given)?),
        Json::Number(_) => ContentValue::Integer(json::long(given)?),
        Json::String(text) => ContentValue::Text(text.clone()),
        Json::Array(_) | Json::Object(_) => ContentValue::Blob(json::bytes(given)?),
    })
}

/// Builds a value from an object, one key at a time. A null counts as left out.
fn build<T: Default>(
    given: &Json,
    keys: &[&str],
    apply: impl Fn(T, &str, &Json) -> Result<T>,
) -> Result<T> {
    let entries = json::object(given)?;
    json::check_keys(entries, keys)?;
    let mut entries = entries.iter().filter(|(_, value)| !value.is_null());
    entries.try_fold(T::default(), |built, (key, value)| {
        apply(built, key, value).with_context(|| key.clone())
    })
}

fn intent(given: &Json) -> Result<Intent> {
    let keys = [
        "action",
        "data",
        "type",
        "identifier",
        "package",
        "component",
        "categories",
        "flags",
        "extras",
    ];
    build(given, &keys, |intent: Intent, key, given| {
        Ok(match key {
            "action" => intent.action(json::text(given)?),
            // Setting one of these two alone would clear the other.
            "data" => match intent.get_type().map(str::to_owned) {
                Some(mime_type) => intent.data_and_type(Uri::parse(json::text(given)?), mime_type),
                None => intent.data(Uri::parse(json::text(given)?)),
            },
            "type" => match intent.get_data().cloned() {
                Some(data) => intent.data_and_type(data, json::text(given)?),
                None => intent.mime_type(json::text(given)?),
            },
            "identifier" => intent.identifier(json::text(given)?),
            "package" => intent.package(json::text(given)?),
            "component" => intent.class(component(given)?),
            "categories" => {
                json::list(given, json::text)?.into_iter().fold(intent, Intent::category)
            }
            "flags" => intent.flags(IntentFlags::from_bits_retain(json::int(given)?)),
            _ => intent.extras(map(given, value)?),
        })
    })
}

fn filter(given: &Json) -> Result<IntentFilter> {
    let keys = [
        "actions",
        "categories",
        "schemes",
        "types",
        "authorities",
        "paths",
        "schemeSpecificParts",
        "priority",
    ];
    build(given, &keys, |filter: IntentFilter, key, given| {
        if key == "priority" {
            return Ok(filter.priority(json::int(given)?));
        }
        json::array(given)?.iter().try_fold(filter, |filter, entry| {
            Ok(match key {
                "actions" => filter.action(json::text(entry)?),
                "categories" => filter.category(json::text(entry)?),
                "schemes" => filter.scheme(json::text(entry)?),
                "types" => filter.mime_type(json::text(entry)?)?,
                "paths" => filter.path(pattern(entry)?),
                "schemeSpecificParts" => filter.scheme_specific_part(pattern(entry)?),
                _ => {
                    let text = json::text(entry)?;
                    let split = text
                        .rsplit_once(':')
                        .and_then(|(host, port)| Some((host, port.parse().ok()?)));
                    filter.authority(
                        split.map_or(text, |(host, _)| host),
                        split.map(|(_, port)| port),
                    )
                }
            })
        })
    })
}

fn pattern(given: &Json) -> Result<PatternMatcher> {
    build(given, &["pattern", "kind"], |matcher: PatternMatcher, key, given| {
        let text = json::text(given)?;
        if key == "pattern" {
            return Ok(PatternMatcher { pattern: text.to_owned(), ..matcher });
        }
        let kinds = Kind::enum_values();
        let kind = kinds.iter().find(|kind| kind.name() == Some(text));
        let kind = *kind.ok_or_else(|| json::mismatch(&format!("one of {kinds:?}"), given))?;
        Ok(PatternMatcher { kind, ..matcher })
    })
}

pub(super) fn read(
    reader: &mut ParcelReader<'_>,
    class: AndroidType,
) -> bindery_binder::Result<Json> {
    Ok(match class {
        AndroidType::Bundle => from_bundle(&reader.read()?),
        AndroidType::PersistableBundle => from_bundle(&reader.read::<PersistableBundle>()?.into()),
        AndroidType::ContentValues => from_content_values(reader.read()?),
        AndroidType::Intent => from_intent(&reader.read()?),
        AndroidType::IntentFilter => from_filter(&reader.read()?),
        AndroidType::ComponentName => reader.read::<ComponentName>()?.to_string().into(),
        AndroidType::Uri => reader.read::<Uri>()?.as_str().into(),
        AndroidType::Messenger => {
            reader.read().map(|_: Messenger| json::placeholder("messenger"))?
        }
        AndroidType::PendingIntent => {
            reader.read().map(|_: PendingIntent| json::placeholder("pending intent"))?
        }
    })
}

fn from_bundle(bundle: &Bundle) -> Json {
    bundle.iter().map(|(key, value)| (key, from_value(value))).collect()
}

pub(super) fn from_value(value: &Value) -> Json {
    match value {
        Value::Null => Json::Null,
        Value::Bool(truth) => json!(truth),
        Value::Byte(number) => json!(number),
        Value::Char(unit) => json::from_character(*unit),
        Value::Int(number) => json!(number),
        Value::Long(number) => json!(number),
        Value::Float(number) => json::from_float(*number),
        Value::Double(number) => json::from_double(*number),
        Value::String(text) => json!(text),
        Value::Bytes(items) => json!(items),
        Value::BoolArray(items) => json!(items),
        Value::IntArray(items) => json!(items),
        Value::LongArray(items) => json!(items),
        Value::FloatArray(items) => items.iter().copied().map(json::from_float).collect(),
        Value::DoubleArray(items) => items.iter().copied().map(json::from_double).collect(),
        Value::StringArray(items) => json!(items),
        Value::List(items) => items.iter().map(from_value).collect(),
        Value::Map(entries) => {
            entries.iter().map(|(key, value)| (key, from_value(value))).collect()
        }
        Value::Bundle(bundle) => from_bundle(bundle),
        Value::PersistableBundle(bundle) => from_bundle(&bundle.clone().into()),
        Value::Intent(intent) => from_intent(intent),
        Value::Uri(uri) => uri.as_str().into(),
        Value::ComponentName(name) => name.to_string().into(),
        Value::PendingIntent(_) => json::placeholder("pending intent"),
        Value::Binder(_) => json::placeholder("binder"),
        Value::FileDescriptor(_) => json::placeholder("file descriptor"),
        _ => json::placeholder("parcelable"),
    }
}

fn from_content_values(values: ContentValues) -> Json {
    let convert = |value| match value {
        ContentValue::Null => Json::Null,
        ContentValue::Bool(truth) => json!(truth),
        ContentValue::Integer(number) => json!(number),
        ContentValue::Real(number) => json::from_double(number),
        ContentValue::Text(text) => json!(text),
        ContentValue::Blob(bytes) => json!(bytes),
    };
    values.into_iter().map(|(key, value)| (key, convert(value))).collect()
}

fn from_intent(intent: &Intent) -> Json {
    json!({
        "action": intent.get_action(),
        "data": intent.get_data().map(Uri::as_str),
        "type": intent.get_type(),
        "identifier": intent.get_identifier(),
        "package": intent.get_package(),
        "component": intent.get_component().map(ToString::to_string),
        "categories": intent.get_categories(),
        "flags": intent.get_flags().bits(),
        "extras": from_bundle(intent.get_extras()),
    })
}

fn from_filter(filter: &IntentFilter) -> Json {
    let patterns = |patterns: &[PatternMatcher]| -> Json {
        patterns.iter().map(|it| json!({ "pattern": it.pattern, "kind": it.kind.name() })).collect()
    };
    let authorities = filter.get_authorities().map(|(host, port)| match port {
        Some(port) => format!("{host}:{port}"),
        None => host.to_owned(),
    });
    json!({
        "actions": filter.get_actions(),
        "categories": filter.get_categories(),
        "schemes": filter.get_schemes(),
        "types": filter.get_mime_types(),
        "authorities": authorities.collect::<Vec<_>>(),
        "paths": patterns(filter.get_paths()),
        "schemeSpecificParts": patterns(filter.get_scheme_specific_parts()),
        "priority": filter.get_priority(),
    })
}
