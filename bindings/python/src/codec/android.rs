//! Android's value types, which `bindery-proto` writes and reads.

use bindery_aidl::internal::AndroidType;
use bindery_binder::{Parcel, ParcelReader};
use bindery_proto::content::pm::pattern_matcher::Kind;
use bindery_proto::{
    ComponentName, Intent, IntentFilter, IntentFlags, PatternMatcher, PendingIntent, Uri, Value,
};
use pyo3::prelude::*;
use pyo3::types::PyString;

use super::scalars::{self, integer, list_of};
use super::{
    Fault, INSTANCE_BYTES, OBJECT_BYTES, Result, bundle, charge_texts, encode, text_bytes,
};
use crate::binder::Binder;
use crate::support;

pub(super) fn encode(
    parcel: &mut Parcel,
    class: AndroidType,
    value: &Bound<'_, PyAny>,
) -> Result<()> {
    match class {
        AndroidType::Bundle => parcel.write(&bundle::to_bundle(value, 0)?),
        AndroidType::PersistableBundle => parcel.write(&bundle::to_persistable(value, 0)?),
        AndroidType::ContentValues => parcel.write(&bundle::to_content_values(value)?),
        AndroidType::Intent => parcel.write(&to_intent(value, 0)?),
        AndroidType::IntentFilter => parcel.write(&to_filter(value)?),
        AndroidType::ComponentName => parcel.write(&to_component(value)?),
        AndroidType::Uri => parcel.write(&Uri::parse(scalars::text(value)?)),
        AndroidType::PendingIntent => parcel.write(&to_pending_intent(value)?),
        AndroidType::Messenger => parcel.write(&encode::binder(value)?),
    }
    Ok(())
}

pub(super) fn decode<'py>(
    py: Python<'py>,
    reader: &mut ParcelReader<'_>,
    class: AndroidType,
) -> Result<Bound<'py, PyAny>> {
    let value = match class {
        AndroidType::Bundle => Value::Bundle(reader.read()?),
        AndroidType::PersistableBundle => Value::PersistableBundle(reader.read()?),
        AndroidType::Intent => Value::Intent(Box::new(reader.read()?)),
        AndroidType::ComponentName => Value::ComponentName(reader.read()?),
        AndroidType::Uri => Value::Uri(reader.read()?),
        AndroidType::PendingIntent => Value::PendingIntent(reader.read()?),
        AndroidType::Messenger => Value::Binder(reader.read()?),
        AndroidType::ContentValues => {
            let values = reader.read()?;
            return bundle::from_content_values(py, reader, values);
        }
        AndroidType::IntentFilter => {
            let filter = reader.read()?;
            charge_filter(reader, &filter)?;
            return Ok(from_filter(py, &filter)?);
        }
    };
    bundle::from_value(py, reader, value)
}

/// An instance of one of the package's dataclasses.
struct Fields<'a, 'py>(&'a Bound<'py, PyAny>);

impl<'a, 'py> Fields<'a, 'py> {
    fn of(value: &'a Bound<'py, PyAny>, class: &str) -> Result<Self> {
        if value.is_instance(&support(value.py(), class)?)? {
            return Ok(Self(value));
        }
        Err(Fault::expected(&format!("bindery.{class}"), value))
    }

    fn get<T>(&self, name: &str, convert: impl Fn(&Bound<'py, PyAny>) -> Result<T>) -> Result<T> {
        convert(&self.0.getattr(name)?).map_err(|fault| fault.at(name))
    }

    fn optional<T>(
        &self,
        name: &str,
        convert: impl Fn(&Bound<'py, PyAny>) -> Result<T>,
    ) -> Result<Option<T>> {
        self.get(name, |value| (!value.is_none()).then(|| convert(value)).transpose())
    }

    fn list<T>(
        &self,
        name: &str,
        convert: impl Fn(&Bound<'py, PyAny>) -> Result<T>,
    ) -> Result<impl Iterator<Item = T>> {
        self.get(name, |value| list_of(value, &convert)).map(Vec::into_iter)
    }
}

pub(super) fn string(value: &Bound<'_, PyAny>) -> Result<String> {
    scalars::text(value).map(str::to_owned)
}

pub(super) fn to_component(value: &Bound<'_, PyAny>) -> Result<ComponentName> {
    if value.is_instance_of::<PyString>() {
        let parsed = scalars::text(value)?.parse::<ComponentName>();
        return parsed.map_err(|error| Fault::wrong_value(error.to_string()));
    }
    let fields = Fields::of(value, "ComponentName")?;
    Ok(ComponentName::new(fields.get("package", string)?, fields.get("class_name", string)?))
}

pub(super) fn from_component<'py>(
    py: Python<'py>,
    name: &ComponentName,
) -> PyResult<Bound<'py, PyAny>> {
    support(py, "ComponentName")?.call1((name.package(), name.class()))
}

pub(super) fn from_uri<'py>(py: Python<'py>, uri: &Uri) -> PyResult<Bound<'py, PyAny>> {
    support(py, "Uri")?.call1((uri.as_str(),))
}

pub(super) fn to_pending_intent(value: &Bound<'_, PyAny>) -> Result<PendingIntent> {
    Fields::of(value, "PendingIntent")?.get("token", encode::binder).map(PendingIntent::from_binder)
}

pub(super) fn from_pending_intent<'py>(
    py: Python<'py>,
    intent: &PendingIntent,
) -> PyResult<Bound<'py, PyAny>> {
    support(py, "PendingIntent")?.call1((Binder::wrap(py, intent.as_binder().clone())?,))
}

pub(crate) fn to_intent(value: &Bound<'_, PyAny>, depth: usize) -> Result<Intent> {
    let fields = Fields::of(value, "Intent")?;
    let mut intent = match (fields.optional("data", string)?, fields.optional("type", string)?) {
        (Some(data), Some(mime_type)) => Intent::new().data_and_type(data, mime_type),
        (Some(data), None) => Intent::new().data(data),
        (None, Some(mime_type)) => Intent::new().mime_type(mime_type),
        (None, None) => Intent::new(),
    };
    intent = fields.optional("action", string)?.into_iter().fold(intent, Intent::action);
    intent = fields.optional("identifier", string)?.into_iter().fold(intent, Intent::identifier);
    intent = fields.list("categories", string)?.fold(intent, Intent::category);
    intent.set_package(fields.optional("package", string)?);
    intent.set_component(fields.optional("component", to_component)?);
    intent.set_flags(IntentFlags::from_bits_retain(fields.get("flags", flags)?));
    Ok(intent.extras(fields.get("extras", |extras| bundle::to_bundle(extras, depth))?))
}

/// The highest bit may be written as Java does, by a negative number, or as Python does.
fn flags(value: &Bound<'_, PyAny>) -> Result<i32> {
    value.extract::<u32>().map(u32::cast_signed).or_else(|_| integer(value, "int"))
}

pub(crate) fn from_intent<'py>(
    py: Python<'py>,
    reader: &mut ParcelReader<'_>,
    mut intent: Intent,
) -> Result<Bound<'py, PyAny>> {
    let texts = [
        intent.get_action(),
        intent.get_data().map(Uri::as_str),
        intent.get_type(),
        intent.get_identifier(),
        intent.get_package(),
        intent.get_component().map(ComponentName::package),
        intent.get_component().map(ComponentName::class),
    ];
    charge_texts(reader, texts.into_iter().flatten())?;
    charge_texts(reader, intent.get_categories())?;
    reader.charge(INSTANCE_BYTES + intent.get_categories().len() * OBJECT_BYTES)?;
    let made = support(py, "Intent")?.call1((intent.get_action(),))?;
    made.setattr("data", intent.get_data().map(|uri| from_uri(py, uri)).transpose()?)?;
    made.setattr("type", intent.get_type())?;
    made.setattr("identifier", intent.get_identifier())?;
    made.setattr("package", intent.get_package())?;
    let component = intent.get_component().map(|name| from_component(py, name));
    made.setattr("component", component.transpose()?)?;
    made.getattr("categories")?.call_method1("update", (intent.get_categories(),))?;
    made.setattr("flags", intent.get_flags().bits().cast_unsigned())?;
    bundle::fill(made.getattr("extras")?, reader, std::mem::take(intent.extras_mut()))?;
    Ok(made)
}

pub(crate) fn to_filter(value: &Bound<'_, PyAny>) -> Result<IntentFilter> {
    let fields = Fields::of(value, "IntentFilter")?;
    let mut filter = IntentFilter::new().priority(fields.get("priority", |it| integer(it, "int"))?);
    filter = fields.list("actions", string)?.fold(filter, IntentFilter::action);
    filter = fields.list("categories", string)?.fold(filter, IntentFilter::category);
    filter = fields.list("schemes", string)?.fold(filter, IntentFilter::scheme);
    filter = fields.list("paths", to_pattern)?.fold(filter, IntentFilter::path);
    let parts = fields.list("scheme_specific_parts", to_pattern)?;
    filter = parts.fold(filter, IntentFilter::scheme_specific_part);
    for (host, port) in fields.list("authorities", to_authority)? {
        filter = filter.authority(host, port);
    }
    let typed = fields.list("types", string)?.try_fold(filter, IntentFilter::mime_type);
    typed.map_err(|error| Fault::wrong_value(error.to_string()).at("types"))
}

fn to_authority(value: &Bound<'_, PyAny>) -> Result<(String, Option<u16>)> {
    value.extract().map_err(|_| Fault::expected("a host, and a port or None", value))
}

fn to_pattern(value: &Bound<'_, PyAny>) -> Result<PatternMatcher> {
    let fields = Fields::of(value, "PatternMatcher")?;
    let (pattern, kind) =
        (fields.get("pattern", string)?, fields.get("kind", |it| integer(it, "int"))?);
    Ok(PatternMatcher { pattern, kind: Kind(kind), ..PatternMatcher::default() })
}

fn charge_filter(reader: &mut ParcelReader<'_>, filter: &IntentFilter) -> Result<()> {
    let lists = [
        filter.get_actions(),
        filter.get_categories(),
        filter.get_schemes(),
        filter.get_mime_types(),
    ];
    charge_texts(reader, lists.into_iter().flatten())?;
    let patterns = filter.get_paths().iter().chain(filter.get_scheme_specific_parts());
    let hosts = filter.get_authorities().map(|(host, _)| host);
    for text in patterns.map(|it| it.pattern.as_str()).chain(hosts) {
        reader.charge(INSTANCE_BYTES + text_bytes(text))?;
    }
    Ok(reader.charge(2 * INSTANCE_BYTES)?)
}

fn from_filter<'py>(py: Python<'py>, filter: &IntentFilter) -> PyResult<Bound<'py, PyAny>> {
    let class = support(py, "PatternMatcher")?;
    let patterns = |patterns: &[PatternMatcher]| -> PyResult<Vec<_>> {
        let kind = |it: &PatternMatcher| class.getattr("Kind")?.call1((it.kind.0,));
        patterns.iter().map(|it| class.call1((&it.pattern, kind(it)?))).collect()
    };
    let made = support(py, "IntentFilter")?.call1((filter.get_actions(),))?;
    made.setattr("categories", filter.get_categories())?;
    made.setattr("schemes", filter.get_schemes())?;
    made.setattr("types", filter.get_mime_types())?;
    made.setattr("authorities", filter.get_authorities().collect::<Vec<_>>())?;
    made.setattr("paths", patterns(filter.get_paths())?)?;
    made.setattr("scheme_specific_parts", patterns(filter.get_scheme_specific_parts())?)?;
    made.setattr("priority", filter.get_priority())?;
    Ok(made)
}
