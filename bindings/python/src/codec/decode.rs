//! Reads values that another process has written.

use bindery_aidl::internal::{Field, ItemId, Kind, Type};
use bindery_binder::{OpaqueParcelable, ParcelReader};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyList, PyString};

use super::{
    Codec, Fault, Generics, OBJECT_BYTES, Result, Scope, android, blank, bundle, resolve, scalars,
    text_bytes, wrap,
};
use crate::binder::Binder;
use crate::descriptor::Descriptor;
use crate::schema::Opaque;
use crate::stream::{Receiver, Sender};
use crate::support;
use crate::sys::buffer::SharedBuffer;
use crate::topic::Topic;

impl<'py> Codec<'_, 'py> {
    pub(crate) fn decode(
        &mut self,
        reader: &mut ParcelReader<'_>,
        ty: &Type,
        scope: Scope<'_>,
    ) -> Result<Bound<'py, PyAny>> {
        let (py, (ty, scope)) = (self.py, resolve(ty, scope));
        Ok(match ty {
            Type::Boolean => reader.read::<bool>()?.into_bound_py_any(py)?,
            Type::Byte | Type::Int | Type::Long => integer(reader, ty)?.into_bound_py_any(py)?,
            Type::Char => scalars::from_character(py, reader.read()?)?,
            Type::Float => reader.read::<f32>()?.into_bound_py_any(py)?,
            Type::Double => reader.read::<f64>()?.into_bound_py_any(py)?,
            Type::String => {
                let text = reader.read_str()?;
                reader.charge(text_bytes(&text))?;
                PyString::new(py, &text).into_any()
            }
            Type::Nullable(_) if reader.read_null()? => py.None().into_bound(py),
            Type::Nullable(inner) => self.nested(|it| it.decode(reader, inner, scope))?,
            _ if ty.is_bytes() => {
                let len = checked_length(ty, reader.read_len::<u8>()?)?;
                let fill = |bytes: &mut [u8]| reader.read_into(bytes).map_err(crate::errors::raise);
                PyBytes::new_with(py, len, fill)?.into_any()
            }
            Type::Array(element) | Type::List(element) | Type::Fixed(element, _) => {
                let len = checked_length(ty, reader.read_len::<usize>()?)?;
                self.nested(|it| it.decode_list(reader, element, scope, len))?
            }
            Type::Map(element) => self.nested(|it| it.decode_map(reader, element, scope))?,
            Type::Item(id, arguments) => {
                let generics = Generics { arguments, outer: scope };
                self.nested(|it| it.decode_item(reader, *id, Some(&generics)))?
            }
            _ => self.decode_built_in(reader, ty, scope)?,
        })
    }

    fn decode_list(
        &mut self,
        reader: &mut ParcelReader<'_>,
        element: &Type,
        scope: Scope<'_>,
        len: usize,
    ) -> Result<Bound<'py, PyAny>> {
        // Python has its booleans already, and a number takes about half of an object.
        let element_bytes = match element {
            Type::Boolean => 0,
            _ if element.is_primitive() => OBJECT_BYTES / 2,
            _ => OBJECT_BYTES,
        };
        reader.charge(len.saturating_mul(element_bytes))?;
        let list = PyList::empty(self.py);
        for _ in 0..len {
            list.append(self.decode(reader, element, scope)?)?;
        }
        Ok(list.into_any())
    }

    fn decode_map(
        &mut self,
        reader: &mut ParcelReader<'_>,
        element: &Type,
        scope: Scope<'_>,
    ) -> Result<Bound<'py, PyAny>> {
        let dict = PyDict::new(self.py);
        for _ in 0..reader.read_len::<[u8; 3 * OBJECT_BYTES]>()? {
            let key = self.decode(reader, &Type::String, None)?;
            dict.set_item(key, self.decode(reader, element, scope)?)?;
        }
        Ok(dict.into_any())
    }

    fn decode_built_in(
        &self,
        reader: &mut ParcelReader<'_>,
        ty: &Type,
        scope: Scope<'_>,
    ) -> Result<Bound<'py, PyAny>> {
        let py = self.py;
        Ok(match ty {
            Type::Binder => Binder::wrap(py, reader.read()?)?,
            Type::FileDescriptor => Descriptor::wrap(py, reader.read()?)?,
            Type::SharedBuffer => SharedBuffer(reader.read()?).into_bound_py_any(py)?,
            Type::Holder => {
                let held = |block: &mut ParcelReader<'_>| -> Result<(String, Opaque)> {
                    Ok((block.read()?, block.read::<OpaqueParcelable>()?.into()))
                };
                let held =
                    sized(reader, |block| block.has_more().then(|| held(block)).transpose())?;
                let holder = support(py, "ParcelableHolder")?.call0()?;
                holder.setattr("_held", held)?;
                holder
            }
            Type::StreamSender(item) => {
                wrap(py, "StreamSender", Sender::new(reader.read()?, self.item_type(item, scope)?))?
            }
            Type::StreamReceiver(item) => {
                let receiver = Receiver::new(reader.read()?, self.item_type(item, scope)?);
                wrap(py, "StreamReceiver", receiver)?
            }
            Type::Topic(item) => {
                wrap(py, "Topic", Topic::new(reader.read()?, self.item_type(item, scope)?))?
            }
            Type::Android(class) => android::decode(py, reader, *class)?,
            _ => {
                let value = reader.read()?;
                bundle::from_value(py, reader, value)?
            }
        })
    }

    fn decode_item(
        &mut self,
        reader: &mut ParcelReader<'_>,
        id: ItemId,
        scope: Scope<'_>,
    ) -> Result<Bound<'py, PyAny>> {
        match &self.model[id].kind {
            Kind::Parcelable(fields) => {
                sized(reader, |block| self.decode_fields(block, id, fields, scope))
            }
            Kind::Union(fields) => {
                sized(reader, |block| self.decode_union(block, id, fields, scope))
            }
            Kind::Enum { backing, .. } => Ok(self.enumerator(id, integer(reader, backing)?)?),
            Kind::Interface(_) | Kind::OpaqueInterface => {
                let binder = Binder::wrap(self.py, reader.read()?)?;
                Ok(self.schema.get().plan(self.py, id)?.class.bind(self.py).call1((binder,))?)
            }
            Kind::Mapped(_) | Kind::Opaque => {
                let opaque = Opaque::from(reader.read::<OpaqueParcelable>()?);
                Ok(wrap(self.py, "OpaqueParcelable", opaque)?)
            }
        }
    }

    fn decode_fields(
        &mut self,
        block: &mut ParcelReader<'_>,
        id: ItemId,
        fields: &[Field],
        scope: Scope<'_>,
    ) -> Result<Bound<'py, PyAny>> {
        let plan = self.schema.get().plan(self.py, id)?;
        block.charge(fields.len() * OBJECT_BYTES)?;
        let record = blank(plan.class.bind(self.py))?;
        for (field, name) in fields.iter().zip(&plan.fields) {
            let has_default = || field.default.is_some() || self.model.has_default(&field.ty);
            let value = if block.has_more() || !has_default() {
                self.decode(block, &field.ty, scope)?
            } else {
                let before = self.default_bytes;
                let default = self.field_default(field)?;
                block.charge(self.default_bytes - before)?;
                default
            };
            record.setattr(name, value)?;
        }
        Ok(record)
    }

    fn decode_union(
        &mut self,
        block: &mut ParcelReader<'_>,
        id: ItemId,
        fields: &[Field],
        scope: Scope<'_>,
    ) -> Result<Bound<'py, PyAny>> {
        let tag: i32 = block.read()?;
        let Some(index) = usize::try_from(tag).ok().filter(|index| *index < fields.len()) else {
            let union = &self.model[id].qualified;
            return Err(Fault::invalid(format!(
                "the union {union} has no field with the tag {tag}"
            )));
        };
        block.charge(4 * OBJECT_BYTES)?;
        let value = self.decode(block, &fields[index].ty, scope)?;
        Ok(self.union(id, index, value)?)
    }

    pub(super) fn union(
        &self,
        id: ItemId,
        field: usize,
        value: Bound<'py, PyAny>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let plan = self.schema.get().plan(self.py, id)?;
        let union = blank(plan.class.bind(self.py))?;
        union.getattr(pyo3::intern!(self.py, "__dict__"))?.set_item(&plan.fields[field], value)?;
        Ok(union)
    }

    pub(super) fn enumerator(&self, id: ItemId, number: i64) -> PyResult<Bound<'py, PyAny>> {
        let plan = self.schema.get().plan(self.py, id)?;
        match plan.enumerators.get(&number) {
            Some(member) => Ok(member.bind(self.py).clone()),
            None => plan.class.bind(self.py).call_method1("_of", (number,)),
        }
    }
}

fn sized<T>(
    reader: &mut ParcelReader<'_>,
    fields: impl FnOnce(&mut ParcelReader<'_>) -> Result<T>,
) -> Result<T> {
    reader.read_sized(|block| Ok(fields(block)))?
}

fn integer(reader: &mut ParcelReader<'_>, ty: &Type) -> bindery_binder::Result<i64> {
    match ty {
        Type::Byte => reader.read::<i8>().map(i64::from),
        Type::Int => reader.read::<i32>().map(i64::from),
        _ => reader.read(),
    }
}

fn checked_length(ty: &Type, len: usize) -> Result<usize> {
    match ty {
        Type::Fixed(_, size) if *size != len => {
            Err(Fault::invalid(format!("a fixed array has {len} elements instead of {size}")))
        }
        _ => Ok(len),
    }
}
