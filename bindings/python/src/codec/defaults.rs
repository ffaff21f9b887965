//! Makes constants, and the values of fields that were left out.

use bindery_aidl::internal::{AndroidType, Field, ItemId, Kind, Type, Value};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyList};

use super::{Codec, Fault, OBJECT_BYTES, Result, blank, scalars};
use crate::support;

/// For all the defaults of one parcel.
const MAX_BYTES: usize = 128 << 20;

impl<'py> Codec<'_, 'py> {
    pub(crate) fn field_default(&mut self, field: &Field) -> Result<Bound<'py, PyAny>> {
        match &field.default {
            Some(value) => self.constant(&field.ty, value),
            None if self.model.has_default(&field.ty) => self.default(&field.ty),
            None => Err(Fault::wrong_type("it is missing, and has no default".to_owned())),
        }
    }

    fn spend(&mut self, bytes: usize) -> Result<()> {
        self.default_bytes = self.default_bytes.saturating_add(bytes);
        if self.default_bytes > MAX_BYTES {
            return Err(Fault::wrong_value(format!("defaults take over {MAX_BYTES} bytes")));
        }
        Ok(())
    }

    fn default(&mut self, ty: &Type) -> Result<Bound<'py, PyAny>> {
        let py = self.py;
        self.spend(OBJECT_BYTES)?;
        Ok(match ty {
            Type::Boolean => false.into_bound_py_any(py)?,
            Type::Byte | Type::Int | Type::Long => 0.into_bound_py_any(py)?,
            Type::Float | Type::Double => 0.0.into_bound_py_any(py)?,
            Type::Char => '\0'.into_bound_py_any(py)?,
            Type::String => "".into_bound_py_any(py)?,
            Type::Fixed(_, size) if ty.is_bytes() => {
                self.spend(*size)?;
                PyBytes::new_with(py, *size, |_| Ok(()))?.into_any()
            }
            _ if ty.is_bytes() => PyBytes::new(py, &[]).into_any(),
            Type::Fixed(element, size) => {
                let elements = (0..*size).map(|_| self.nested(|it| it.default(element)));
                elements.collect::<Result<Vec<_>>>()?.into_bound_py_any(py)?
            }
            Type::Array(_) | Type::List(_) => PyList::empty(py).into_any(),
            Type::Map(_) => PyDict::new(py).into_any(),
            Type::Holder => support(py, "ParcelableHolder")?.call0()?,
            Type::Android(class) => {
                let has_parts = matches!(class, AndroidType::Intent | AndroidType::IntentFilter);
                self.spend(if has_parts { 10 * OBJECT_BYTES } else { 0 })?;
                support(py, &format!("{class:?}"))?.call0()?
            }
            Type::Item(id, _) => self.nested(|it| it.item_default(*id))?,
            _ => py.None().into_bound(py),
        })
    }

    fn item_default(&mut self, id: ItemId) -> Result<Bound<'py, PyAny>> {
        match &self.model[id].kind {
            Kind::Parcelable(fields) => {
                let plan = self.schema.get().plan(self.py, id)?;
                let record = blank(plan.class.bind(self.py))?;
                for (field, name) in fields.iter().zip(&plan.fields) {
                    record.setattr(name, self.field_default(field)?)?;
                }
                Ok(record)
            }
            Kind::Union(fields) => {
                let first = self.field_default(&fields[0])?;
                Ok(self.union(id, 0, first)?)
            }
            Kind::Enum { .. } => Ok(self.enumerator(id, 0)?),
            _ => Ok(support(self.py, "OpaqueParcelable")?.call0()?),
        }
    }

    pub(crate) fn constant(&mut self, ty: &Type, value: &Value) -> Result<Bound<'py, PyAny>> {
        let py = self.py;
        self.spend(OBJECT_BYTES)?;
        Ok(match (ty.non_null(), value) {
            (_, Value::Boolean(truth)) => truth.into_bound_py_any(py)?,
            (Type::Char, Value::Integer(unit)) => {
                scalars::from_character(py, u16::try_from(*unit).unwrap_or_default())?
            }
            (_, Value::Integer(number)) => number.into_bound_py_any(py)?,
            (Type::Float, Value::Float(number)) => {
                scalars::narrow(*number).into_bound_py_any(py)?
            }
            (_, Value::Float(number)) => number.into_bound_py_any(py)?,
            (_, Value::String(text)) => {
                self.spend(text.len())?;
                (&**text).into_bound_py_any(py)?
            }
            (_, Value::Enumerator(id, index)) => {
                self.enumerator(*id, self.model[*id].enumerators()[*index].value)?
            }
            (ty, Value::Array(values)) if ty.is_bytes() => {
                self.spend(values.len())?;
                let byte = |value: &Value| match value {
                    Value::Integer(number) => number.to_le_bytes()[0],
                    _ => 0,
                };
                PyBytes::new(py, &Vec::from_iter(values.iter().map(byte))).into_any()
            }
            (ty, Value::Array(values)) => {
                let element = match ty {
                    Type::Array(element) | Type::List(element) | Type::Fixed(element, _) => element,
                    _ => ty,
                };
                let values = values.iter().map(|value| self.constant(element, value));
                values.collect::<Result<Vec<_>>>()?.into_bound_py_any(py)?
            }
        })
    }
}
