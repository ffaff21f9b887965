//! Writes Python's values.

use bindery_aidl::internal::{Field, ItemId, Kind, Type};
use bindery_binder::Parcel;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString};

use super::{
    Codec, Fault, Generics, Result, Scope, android, bundle, declaration, resolve, scalars, unwrap,
};
use crate::binder::Binder;
use crate::descriptor::Descriptor;
use crate::schema::Opaque;
use crate::stream::{Receiver, Sender};
use crate::sys::buffer::SharedBuffer;
use crate::topic::Topic;

impl<'py> Codec<'_, 'py> {
    pub(crate) fn encode(
        &mut self,
        parcel: &mut Parcel,
        ty: &Type,
        scope: Scope<'_>,
        value: &Bound<'py, PyAny>,
    ) -> Result<()> {
        let (ty, scope) = resolve(ty, scope);
        match ty {
            Type::Boolean => parcel.write(&scalars::boolean(value)?),
            Type::Byte => parcel.write(&scalars::integer::<i8>(value, "byte")?),
            Type::Char => parcel.write(&scalars::character(value)?),
            Type::Int => parcel.write(&scalars::integer::<i32>(value, "int")?),
            Type::Long => parcel.write(&scalars::integer::<i64>(value, "long")?),
            Type::Float => parcel.write(&scalars::float(value)?),
            Type::Double => parcel.write(&scalars::double(value)?),
            Type::String => parcel.write(scalars::text(value)?),
            Type::Nullable(_) if value.is_none() => parcel.write_null(),
            Type::Nullable(inner) => self.nested(|it| it.encode(parcel, inner, scope, value))?,
            _ if ty.is_bytes() => {
                let bytes = scalars::bytes(value)?;
                check_length(ty, bytes.len())?;
                parcel.write(&*bytes);
            }
            Type::Array(element) | Type::List(element) | Type::Fixed(element, _) => {
                let elements = scalars::elements(value)?;
                check_length(ty, elements.len())?;
                parcel.write_len(elements.len());
                for (index, value) in elements.iter().enumerate() {
                    let written = self.nested(|it| it.encode(parcel, element, scope, &value));
                    written.map_err(|fault| fault.at_key(index))?;
                }
            }
            Type::Map(element) => self.encode_map(parcel, element, scope, value)?,
            Type::Item(id, arguments) => {
                let generics = Generics { arguments, outer: scope };
                self.nested(|it| it.encode_item(parcel, *id, Some(&generics), value))?;
            }
            _ => self.encode_built_in(parcel, ty, scope, value)?,
        }
        Ok(())
    }

    fn encode_map(
        &mut self,
        parcel: &mut Parcel,
        element: &Type,
        scope: Scope<'_>,
        value: &Bound<'py, PyAny>,
    ) -> Result<()> {
        let entries = scalars::entries(value)?;
        parcel.write_len(entries.len());
        for (key, value) in entries {
            parcel.write(&key);
            let written = self.nested(|it| it.encode(parcel, element, scope, &value));
            written.map_err(|fault| fault.at_key(key))?;
        }
        Ok(())
    }

    fn encode_built_in(
        &self,
        parcel: &mut Parcel,
        ty: &Type,
        scope: Scope<'_>,
        value: &Bound<'py, PyAny>,
    ) -> Result<()> {
        match ty {
            Type::Binder => parcel.write(&binder(value)?),
            Type::FileDescriptor => parcel.write(&Descriptor::to_send(value)?),
            Type::SharedBuffer => {
                let buffer = value.cast::<SharedBuffer>();
                parcel
                    .write(&buffer.map_err(|_| Fault::expected("a SharedBuffer", value))?.get().0);
            }
            Type::Holder => encode_holder(parcel, value)?,
            Type::StreamSender(item) => {
                let sender = unwrap::<Sender>(value, "a StreamSender")?;
                sender.get().write(parcel, self.item_type(item, scope)?)?;
            }
            Type::StreamReceiver(item) => {
                let receiver = unwrap::<Receiver>(value, "a StreamReceiver")?;
                receiver.get().write(parcel, self.item_type(item, scope)?)?;
            }
            Type::Topic(item) => {
                let topic = unwrap::<Topic>(value, "a Topic")?;
                topic.get().write(parcel, self.item_type(item, scope)?)?;
            }
            Type::Android(class) => android::encode(parcel, *class, value)?,
            _ => parcel.write(&bundle::to_value(value, 0)?),
        }
        Ok(())
    }

    fn encode_item(
        &mut self,
        parcel: &mut Parcel,
        id: ItemId,
        scope: Scope<'_>,
        value: &Bound<'py, PyAny>,
    ) -> Result<()> {
        match &self.model[id].kind {
            Kind::Parcelable(fields) => {
                sized(parcel, |parcel| self.encode_fields(parcel, id, fields, scope, value))?;
            }
            Kind::Union(fields) => {
                sized(parcel, |parcel| self.encode_union(parcel, id, fields, scope, value))?;
            }
            Kind::Enum { backing, enumerators } => {
                if !value.is_instance_of::<PyString>() {
                    self.refuse_other_type(id, value)?;
                    return self.encode(parcel, backing, None, value);
                }
                let name = scalars::text(value)?;
                let Some(named) = enumerators.iter().find(|it| it.name.eq_ignore_ascii_case(name))
                else {
                    let enumeration = &self.model[id].qualified;
                    return Err(Fault::wrong_value(format!("{enumeration} has no {name:?}")));
                };
                let Ok(number) = named.value.into_pyobject(self.py);
                self.encode(parcel, backing, None, number.as_any())?;
            }
            Kind::Interface(_) | Kind::OpaqueInterface => {
                self.refuse_other_type(id, value)?;
                parcel.write(&binder(value)?);
            }
            Kind::Mapped(_) | Kind::Opaque => {
                parcel.write(unwrap::<Opaque>(value, "an OpaqueParcelable")?.get().0.get()?);
            }
        }
        Ok(())
    }

    /// Whether the value's class stands for this type; it may come from another schema. It is an
    /// error if the class stands for another.
    fn refuse_other_type(&self, id: ItemId, value: &Bound<'py, PyAny>) -> Result<bool> {
        let class = value.get_type();
        if class.is(&self.schema.get().plan(self.py, id)?.class) {
            return Ok(true);
        }
        let Some((schema, given)) = declaration(&class)? else { return Ok(false) };
        let (wanted, given) = (&self.model[id], &schema.get().model[given]);
        let (name, kind) = (&wanted.qualified, kind_name(&wanted.kind));
        if given.qualified != *name {
            return Err(Fault::wrong_type(format!("expected {name}, not {}", given.qualified)));
        }
        // Or else a peer could call a service a parcelable, and be sent its attributes.
        let given = kind_name(&given.kind);
        if given != kind {
            return Err(Fault::wrong_type(format!("expected the {kind} {name}, not the {given}")));
        }
        Ok(true)
    }

    /// The entries, where a parcelable or a union is given as a dict.
    fn as_dict<'v>(
        &self,
        id: ItemId,
        value: &'v Bound<'py, PyAny>,
    ) -> Result<Option<&'v Bound<'py, PyDict>>> {
        if self.refuse_other_type(id, value)? {
            return Ok(None);
        }
        let (name, plan) = (&self.model[id].qualified, self.schema.get().plan(self.py, id)?);
        let dict = value.cast::<PyDict>().map_err(|_| Fault::expected(name, value))?;
        let unknown = dict.copy()?;
        for field in &plan.fields {
            let _ = unknown.del_item(field);
        }
        match unknown.keys().iter().next() {
            Some(key) => Err(Fault::wrong_type(format!("{name} has no field {key:?}"))),
            None => Ok(Some(dict)),
        }
    }

    fn encode_fields(
        &mut self,
        parcel: &mut Parcel,
        id: ItemId,
        fields: &[Field],
        scope: Scope<'_>,
        value: &Bound<'py, PyAny>,
    ) -> Result<()> {
        let (dict, plan) = (self.as_dict(id, value)?, self.schema.get().plan(self.py, id)?);
        // A peer's schema must not name attributes that the value's own type does not declare.
        let class = value.get_type();
        let foreign = if class.is(&plan.class) { None } else { declaration(&class)? };
        let own =
            foreign.as_ref().map(|(schema, id)| schema.get().plan(self.py, *id)).transpose()?;
        for (field, name) in fields.iter().zip(&plan.fields) {
            let given = match (dict, own) {
                (Some(dict), _) => dict.get_item(name)?,
                (None, Some(own)) if !own.has_field(name.bind(self.py))? => None,
                (None, _) => value.getattr_opt(name)?,
            };
            let written = given
                .map_or_else(|| self.field_default(field), Ok)
                .and_then(|value| self.encode(parcel, &field.ty, scope, &value));
            written.map_err(|fault| fault.at(&name.to_string()))?;
        }
        Ok(())
    }

    fn encode_union(
        &mut self,
        parcel: &mut Parcel,
        id: ItemId,
        fields: &[Field],
        scope: Scope<'_>,
        value: &Bound<'py, PyAny>,
    ) -> Result<()> {
        let held = match self.as_dict(id, value)? {
            Some(dict) => scalars::entries(dict)?,
            None => scalars::entries(&value.getattr(pyo3::intern!(self.py, "__dict__"))?)?,
        };
        let [(name, value)] = held.as_slice() else {
            return Err(Fault::wrong_value(format!("a union holds one field, not {}", held.len())));
        };
        let names = &self.schema.get().plan(self.py, id)?.fields;
        let mut tagged = (0_i32..).zip(fields).zip(names);
        let Some(((tag, field), _)) = tagged.find(|(_, it)| *it.bind(self.py) == **name) else {
            let union = &self.model[id].qualified;
            return Err(Fault::wrong_type(format!("{union} has no field {name:?}")));
        };
        parcel.write(&tag);
        self.encode(parcel, &field.ty, scope, value).map_err(|fault| fault.at(name))
    }
}

fn kind_name(kind: &Kind) -> &'static str {
    match kind {
        Kind::Parcelable(_) | Kind::Mapped(_) | Kind::Opaque => "parcelable",
        Kind::Union(_) => "union",
        Kind::Enum { .. } => "enum",
        Kind::Interface(_) | Kind::OpaqueInterface => "interface",
    }
}

fn sized(parcel: &mut Parcel, fields: impl FnOnce(&mut Parcel) -> Result<()>) -> Result<()> {
    let mut result = Ok(());
    parcel.write_sized(|parcel| result = fields(parcel));
    result
}

fn check_length(ty: &Type, given: usize) -> Result<()> {
    match ty {
        Type::Fixed(_, size) if *size != given => {
            Err(Fault::wrong_value(format!("expected {size} elements, not {given}")))
        }
        _ => Ok(()),
    }
}

fn encode_holder(parcel: &mut Parcel, value: &Bound<'_, PyAny>) -> Result<()> {
    let held = value.getattr_opt("_held")?;
    let held = held.ok_or_else(|| Fault::expected("a ParcelableHolder", value))?;
    let held: Option<(String, Bound<'_, Opaque>)> = held.extract()?;
    sized(parcel, |parcel| {
        if let Some((descriptor, content)) = held {
            parcel.write(&descriptor);
            parcel.write(content.get().0.get()?);
        }
        Ok(())
    })
}

/// The binder of a proxy, of a service, or itself.
pub(super) fn binder(value: &Bound<'_, PyAny>) -> Result<bindery_binder::Binder> {
    let expected = "a service, a proxy or a Binder";
    let method = value.getattr_opt(pyo3::intern!(value.py(), "as_binder"))?;
    let binder = method.ok_or_else(|| Fault::expected(expected, value))?.call0()?;
    Ok(unwrap::<Binder>(&binder, expected)?.get().0.get()?.clone())
}
