//! The values of a `Bundle`, and of a raw `List` or `Map`, which carry their own types.
//!
//! A plain value of Python's has one of them. The others arrive as `bindery.typed` makes them, so
//! that they can be passed on unchanged.

use bindery_binder::ParcelReader;
use bindery_proto::{
    Bundle, ContentValue, ContentValues, PersistableBundle, PersistableValue, Value,
};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyList};

use super::scalars::{self, integer, list_of};
use super::{
    Fault, INSTANCE_BYTES, OBJECT_BYTES, Result, android, charge_texts, encode, text_bytes, unwrap,
    wrap,
};
use crate::binder::Binder;
use crate::descriptor::Descriptor;
use crate::schema::Opaque;
use crate::support;

const MAX_DEPTH: usize = 128;

pub(super) fn to_value(value: &Bound<'_, PyAny>, depth: usize) -> Result<Value> {
    if depth == MAX_DEPTH {
        return Err(Fault::too_deep(MAX_DEPTH));
    }
    let (py, depth) = (value.py(), depth + 1);
    let name = support(py, "type_in_bundle")?.call1((value,))?;
    Ok(match scalars::text(&name)? {
        "null" => Value::Null,
        "boolean" => Value::Bool(scalars::boolean(value)?),
        "byte" => Value::Byte(integer(value, "byte")?),
        "char" => Value::Char(scalars::character(value)?),
        "int" => Value::Int(integer(value, "int")?),
        "long" => Value::Long(integer(value, "long")?),
        "float" => Value::Float(scalars::float(value)?),
        "double" => Value::Double(scalars::double(value)?),
        "String" => Value::String(android::string(value)?),
        "byte[]" => Value::Bytes(scalars::bytes(value)?.into_owned()),
        "boolean[]" => Value::BoolArray(list_of(value, scalars::boolean)?),
        "int[]" => Value::IntArray(list_of(value, |it| integer(it, "int"))?),
        "long[]" => Value::LongArray(list_of(value, |it| integer(it, "long"))?),
        "float[]" => Value::FloatArray(list_of(value, scalars::float)?),
        "double[]" => Value::DoubleArray(list_of(value, scalars::double)?),
        "String[]" => Value::StringArray(list_of(value, android::string)?),
        "List" => Value::List(list_of(value, |it| to_value(it, depth))?),
        "Map" => Value::Map(to_map(value, |it| to_value(it, depth))?),
        "Bundle" => Value::Bundle(to_bundle(value, depth)?),
        "PersistableBundle" => Value::PersistableBundle(to_persistable(value, depth)?),
        "Intent" => Value::Intent(Box::new(android::to_intent(value, depth)?)),
        "Uri" => Value::Uri(scalars::text(value)?.into()),
        "ComponentName" => Value::ComponentName(android::to_component(value)?),
        "PendingIntent" => Value::PendingIntent(android::to_pending_intent(value)?),
        "IBinder" => Value::Binder(encode::binder(value)?),
        "ParcelFileDescriptor" => Value::FileDescriptor(Descriptor::to_send(value)?),
        "Parcelable" => {
            let packed = support(py, "OpaqueParcelable")?.call1((value,))?;
            let packed = unwrap::<Opaque>(&packed, "a parcelable")?;
            Value::Parcelable(Box::new(packed.get().0.get()?.clone()))
        }
        _ => return Err(Fault::expected("a value that a Bundle can hold", value)),
    })
}

fn to_map<'py, T, M: FromIterator<(String, T)>>(
    value: &Bound<'py, PyAny>,
    convert: impl Fn(&Bound<'py, PyAny>) -> Result<T>,
) -> Result<M> {
    let convert = |(key, value): (String, _)| match convert(&value) {
        Ok(value) => Ok((key, value)),
        Err(fault) => Err(fault.at_key(key)),
    };
    scalars::entries(value)?.into_iter().map(convert).collect()
}

pub(super) fn to_bundle(value: &Bound<'_, PyAny>, depth: usize) -> Result<Bundle> {
    to_map(value, |it| to_value(it, depth))
}

pub(super) fn to_persistable(value: &Bound<'_, PyAny>, depth: usize) -> Result<PersistableBundle> {
    persistable_bundle(to_bundle(value, depth)?)
}

fn persistable_bundle(bundle: Bundle) -> Result<PersistableBundle> {
    let convert = |(key, value): (String, Value)| match persistable(value) {
        Ok(value) => Ok((key, value)),
        Err(fault) => Err(fault.at_key(key)),
    };
    bundle.into_iter().map(convert).collect()
}

fn persistable(value: Value) -> Result<PersistableValue> {
    Ok(match value {
        Value::Null => PersistableValue::Null,
        Value::Bool(value) => PersistableValue::Bool(value),
        Value::Int(value) => PersistableValue::Int(value),
        Value::Long(value) => PersistableValue::Long(value),
        Value::Double(value) => PersistableValue::Double(value),
        Value::String(value) => PersistableValue::String(value),
        Value::BoolArray(value) => PersistableValue::BoolArray(value),
        Value::IntArray(value) => PersistableValue::IntArray(value),
        Value::LongArray(value) => PersistableValue::LongArray(value),
        Value::DoubleArray(value) => PersistableValue::DoubleArray(value),
        Value::StringArray(value) => PersistableValue::StringArray(value),
        Value::List(empty) if empty.is_empty() => PersistableValue::StringArray(Vec::new()),
        Value::PersistableBundle(value) => PersistableValue::PersistableBundle(value),
        Value::Bundle(value) => PersistableValue::PersistableBundle(persistable_bundle(value)?),
        other => return Err(Fault::wrong_type(format!("a PersistableBundle cannot hold {other}"))),
    })
}

pub(super) fn to_content_values(value: &Bound<'_, PyAny>) -> Result<ContentValues> {
    to_map(value, |value| {
        Ok(match to_value(value, 0)? {
            Value::Null => ContentValue::Null,
            Value::Bool(value) => ContentValue::Bool(value),
            Value::Int(value) => ContentValue::Integer(value.into()),
            Value::Long(value) => ContentValue::Integer(value),
            Value::Double(value) => ContentValue::Real(value),
            Value::String(value) => ContentValue::Text(value),
            Value::Bytes(value) => ContentValue::Blob(value),
            _ => return Err(Fault::expected("None, bool, int, float, str or bytes", value)),
        })
    })
}

/// Charges `reader`, from which the value came, for each object before that is made.
pub(super) fn from_value<'py>(
    py: Python<'py>,
    reader: &mut ParcelReader<'_>,
    value: Value,
) -> Result<Bound<'py, PyAny>> {
    charge(reader, &value)?;
    Ok(match value {
        Value::Null => py.None().into_bound(py),
        Value::Bool(value) => value.into_bound_py_any(py)?,
        Value::Byte(value) => typed(py, "byte", value)?,
        Value::Char(unit) => typed(py, "char", scalars::from_character(py, unit)?)?,
        Value::Int(value) => value.into_bound_py_any(py)?,
        Value::Long(value) => typed(py, "long", value)?,
        Value::Float(value) => typed(py, "float", value)?,
        Value::Double(value) => value.into_bound_py_any(py)?,
        Value::String(value) => value.into_bound_py_any(py)?,
        Value::Bytes(value) => PyBytes::new(py, &value).into_any(),
        Value::BoolArray(values) => typed_list(py, "boolean[]", values, Ok)?,
        Value::IntArray(values) => typed_list(py, "int[]", values, Ok)?,
        Value::LongArray(values) => typed_list(py, "long[]", values, Ok)?,
        Value::FloatArray(values) => typed_list(py, "float[]", values, Ok)?,
        Value::DoubleArray(values) => typed_list(py, "double[]", values, Ok)?,
        Value::StringArray(values) => typed_list(py, "String[]", values, Ok)?,
        Value::List(values) => typed_list(py, "List", values, |it| from_value(py, reader, it))?,
        Value::Map(entries) => fill(typed(py, "Map", PyDict::new(py))?, reader, entries)?,
        Value::Bundle(bundle) => fill(support(py, "Bundle")?.call0()?, reader, bundle)?,
        Value::PersistableBundle(bundle) => {
            fill(support(py, "PersistableBundle")?.call0()?, reader, Bundle::from(bundle))?
        }
        Value::Intent(intent) => android::from_intent(py, reader, *intent)?,
        Value::Uri(uri) => android::from_uri(py, &uri)?,
        Value::ComponentName(name) => android::from_component(py, &name)?,
        Value::PendingIntent(intent) => android::from_pending_intent(py, &intent)?,
        Value::Binder(binder) => Binder::wrap(py, binder)?,
        Value::FileDescriptor(descriptor) => Descriptor::wrap(py, descriptor)?,
        Value::Parcelable(opaque) => wrap(py, "OpaqueParcelable", Opaque::from(*opaque))?,
        other => return Err(Fault::invalid(format!("Python has no type for {other}"))),
    })
}

/// For the value itself. What it holds as further values is charged when their turn comes.
fn charge(reader: &mut ParcelReader<'_>, value: &Value) -> Result<()> {
    const POINTER: usize = size_of::<usize>();
    const NUMBER: usize = POINTER + OBJECT_BYTES / 2;
    let bytes = match value {
        Value::Null | Value::Bool(_) => 0,
        Value::Int(_) | Value::Double(_) => NUMBER,
        Value::String(text) => return charge_texts(reader, [text]),
        Value::Bytes(bytes) => OBJECT_BYTES + bytes.len(),
        Value::BoolArray(values) => INSTANCE_BYTES + values.len() * POINTER,
        Value::IntArray(values) => INSTANCE_BYTES + values.len() * NUMBER,
        Value::LongArray(values) => INSTANCE_BYTES + values.len() * NUMBER,
        Value::FloatArray(values) => INSTANCE_BYTES + values.len() * NUMBER,
        Value::DoubleArray(values) => INSTANCE_BYTES + values.len() * NUMBER,
        Value::StringArray(values) => {
            charge_texts(reader, values)?;
            INSTANCE_BYTES + values.len() * POINTER
        }
        Value::List(values) => INSTANCE_BYTES + values.len() * POINTER,
        Value::Uri(uri) => INSTANCE_BYTES + text_bytes(uri.as_str()),
        Value::ComponentName(name) => {
            INSTANCE_BYTES + text_bytes(name.package()) + text_bytes(name.class())
        }
        _ => INSTANCE_BYTES,
    };
    Ok(reader.charge(bytes)?)
}

fn typed<'py>(
    py: Python<'py>,
    name: &str,
    value: impl IntoPyObject<'py>,
) -> PyResult<Bound<'py, PyAny>> {
    support(py, "typed")?.call1((name, value))
}

/// It starts empty, since `typed` copies.
fn typed_list<'py, T, E: IntoPyObject<'py>>(
    py: Python<'py>,
    name: &str,
    values: Vec<T>,
    mut convert: impl FnMut(T) -> Result<E>,
) -> Result<Bound<'py, PyAny>> {
    let list = typed(py, name, PyList::empty(py))?.cast_into::<PyList>().map_err(PyErr::from)?;
    for value in values {
        list.append(convert(value)?)?;
    }
    Ok(list.into_any())
}

pub(super) fn fill<'py>(
    map: Bound<'py, PyAny>,
    reader: &mut ParcelReader<'_>,
    entries: impl IntoIterator<Item = (String, Value)>,
) -> Result<Bound<'py, PyAny>> {
    for (key, value) in entries {
        reader.charge(2 * OBJECT_BYTES + text_bytes(&key))?;
        map.set_item(key, from_value(map.py(), reader, value)?)?;
    }
    Ok(map)
}

pub(super) fn from_content_values<'py>(
    py: Python<'py>,
    reader: &mut ParcelReader<'_>,
    values: ContentValues,
) -> Result<Bound<'py, PyAny>> {
    reader.charge(INSTANCE_BYTES)?;
    let row = support(py, "ContentValues")?.call0()?;
    for (key, value) in values {
        let content_bytes = match &value {
            ContentValue::Text(text) => text_bytes(text),
            ContentValue::Blob(bytes) => bytes.len(),
            _ => 0,
        };
        reader.charge(3 * OBJECT_BYTES + text_bytes(&key) + content_bytes)?;
        match value {
            ContentValue::Null => row.set_item(key, py.None()),
            ContentValue::Bool(value) => row.set_item(key, value),
            ContentValue::Integer(value) => row.set_item(key, value),
            ContentValue::Real(value) => row.set_item(key, value),
            ContentValue::Text(value) => row.set_item(key, value),
            ContentValue::Blob(value) => row.set_item(key, PyBytes::new(py, &value)),
        }?;
    }
    Ok(row)
}
