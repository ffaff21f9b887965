//! Writes JSON to a parcel, as generated code would write the same value.

use std::fs::File;

use anyhow::{Context, Result, bail, ensure};
use bindery_aidl::internal::{AndroidType, Field, Item, Kind, Model, Type, Value};
use bindery_binder::{Binder, Parcel, ParcelFileDescriptor, SharedBuffer};
use serde_json::Value as Json;

use super::{Generics, MAX_DEPTH, android, json};
use crate::system::System;

/// Defaults come from the service's description, and could otherwise multiply without end.
const MAX_VALUES: usize = 1 << 24;

#[derive(Debug)]
pub(super) struct Encoder<'a> {
    model: &'a Model,
    system: &'a System,
    written: usize,
    depth: usize,
}

impl<'a> Encoder<'a> {
    pub(super) fn new(model: &'a Model, system: &'a System) -> Self {
        Self { model, system, written: 0, depth: 0 }
    }

    /// Writes a value, or without one the type's default.
    pub(super) fn write(
        &mut self,
        parcel: &mut Parcel,
        ty: &Type,
        generics: Generics<'_>,
        value: Option<&Json>,
    ) -> Result<()> {
        self.written += 1;
        if self.written > MAX_VALUES || self.depth == MAX_DEPTH {
            bail!("the arguments have more than {MAX_VALUES} values or {MAX_DEPTH} levels");
        }
        let (ty, generics) = generics.resolve(ty);
        self.depth += 1;
        let result = match value {
            Some(value) => self.write_given(parcel, ty, generics, value),
            None => self.write_default(parcel, ty, generics),
        };
        self.depth -= 1;
        result
    }

    fn write_given(
        &mut self,
        parcel: &mut Parcel,
        ty: &Type,
        generics: Generics<'_>,
        value: &Json,
    ) -> Result<()> {
        match ty {
            Type::Boolean => parcel.write(&json::boolean(value)?),
            Type::Byte => parcel.write(&json::byte(value)?),
            Type::Char => parcel.write(&json::character(value)?),
            Type::Int => parcel.write(&json::int(value)?),
            Type::Long => parcel.write(&json::long(value)?),
            Type::Float => parcel.write(&json::float(value)?),
            Type::Double => parcel.write(&json::double(value)?),
            Type::String => parcel.write(json::text(value)?),

            Type::Binder => parcel.write(&self.binder(value)?),
            Type::FileDescriptor => parcel.write(&open(value)?),
            Type::SharedBuffer => {
                let bytes = json::bytes(value)?;
                let buffer = SharedBuffer::new(bytes.len())?;
                buffer.write_at(0, &bytes)?;
                parcel.write(&buffer);
            }
            Type::Android(class) => android::write(parcel, *class, value)?,
            Type::Dynamic => parcel.write(&android::value(value)?),
            Type::Nullable(_) if value.is_null() => parcel.write_null(),
            Type::Nullable(inner) => self.write(parcel, inner, generics, Some(value))?,
            Type::Array(element) if **element == Type::Byte => parcel.write(&json::bytes(value)?),
            Type::Fixed(element, size) if **element == Type::Byte => {
                let bytes = json::bytes(value)?;
                check_size(*size, bytes.len())?;
                parcel.write(&bytes);
            }
            Type::Array(element) | Type::List(element) | Type::Fixed(element, _) => {
                let values = json::array(value)?;
                if let Type::Fixed(_, size) = ty {
                    check_size(*size, values.len())?;
                }
                parcel.write_len(values.len());
                for (index, value) in values.iter().enumerate() {
                    self.write(parcel, element, generics, Some(value))
                        .with_context(|| format!("[{index}]"))?;
                }
            }
            Type::Map(element) => {
                let entries = json::object(value)?;
                parcel.write_len(entries.len());
                for (key, value) in entries {
                    parcel.write(key);
                    self.write(parcel, element, generics, Some(value))
                        .with_context(|| key.clone())?;
                }
            }
            Type::Item(id, arguments) => {
                let generics = Generics { arguments, outer: Some(&generics) };
                self.write_item(parcel, &self.model[*id], generics, value)?;
            }
            Type::Holder => write_empty(parcel, "a ParcelableHolder", value)?,
            Type::StreamSender(_)
            | Type::StreamReceiver(_)
            | Type::Topic(_)
            | Type::Parameter(_) => {
                bail!("a stream or a topic cannot be given as JSON");
            }
        }
        Ok(())
    }

    fn write_item(
        &mut self,
        parcel: &mut Parcel,
        item: &Item,
        generics: Generics<'_>,
        value: &Json,
    ) -> Result<()> {
        let field_names =
            || item.fields().iter().map(|field| field.name.as_str()).collect::<Vec<_>>();
        match &item.kind {
            Kind::Enum { backing, enumerators } => {
                let named = enumerators.iter().find(|it| Some(it.name.as_str()) == value.as_str());
                if named.is_none() && !value.is_number() {
                    let names: Vec<_> = enumerators.iter().map(|it| it.name.as_str()).collect();
                    return Err(json::mismatch(&format!("one of {}", names.join(", ")), value));
                }
                let number = named.map_or_else(|| value.clone(), |named| named.value.into());
                self.write(parcel, backing, generics, Some(&number))
            }
            Kind::Parcelable(fields) => {
                let values = json::object(value)?;
                json::check_keys(values, &field_names())?;
                sized(parcel, |parcel| {
                    let mut fields = fields.iter();
                    fields.try_for_each(|it| {
                        self.write_field(parcel, it, generics, values.get(&it.name))
                    })
                })
            }
            Kind::Union(fields) => {
                let chosen = json::single_entry(value).and_then(|(key, value)| {
                    Some(((0_i32..).zip(fields).find(|(_, field)| field.name == key)?, value))
                });
                let Some(((tag, field), value)) = chosen else {
                    let expected = format!("an object with one of {}", field_names().join(", "));
                    return Err(json::mismatch(&expected, value));
                };
                sized(parcel, |parcel| {
                    parcel.write(&tag);
                    self.write_field(parcel, field, generics, Some(value))
                })
            }
            Kind::Interface(_) | Kind::OpaqueInterface => {
                self.write(parcel, &Type::Binder, generics, Some(value))
            }
            Kind::Opaque => write_empty(parcel, &item.qualified, value),
            Kind::Mapped(_) => {
                bail!("{} is a serde type, which JSON cannot stand for", item.qualified)
            }
        }
    }

    fn write_field(
        &mut self,
        parcel: &mut Parcel,
        field: &Field,
        generics: Generics<'_>,
        value: Option<&Json>,
    ) -> Result<()> {
        let default =
            field.default.as_ref().filter(|_| value.is_none()).map(|it| self.constant(it));
        self.write(parcel, &field.ty, generics, value.or(default.as_ref()))
            .with_context(|| field.name.clone())
    }

    fn write_default(
        &mut self,
        parcel: &mut Parcel,
        ty: &Type,
        generics: Generics<'_>,
    ) -> Result<()> {
        let default = match ty {
            _ if !self.model.has_default(ty) => bail!("this has no default, and is missing"),
            Type::Fixed(element, size) => {
                parcel.write_len(*size);
                return (0..*size).try_for_each(|_| self.write(parcel, element, generics, None));
            }
            Type::Item(id, arguments) if let Kind::Union(fields) = &self.model[*id].kind => {
                let generics = Generics { arguments, outer: Some(&generics) };
                return sized(parcel, |parcel| {
                    parcel.write(&0_i32);
                    self.write_field(parcel, &fields[0], generics, None)
                });
            }
            Type::Android(AndroidType::ComponentName) => {
                parcel.write(&bindery_proto::ComponentName::default());
                return Ok(());
            }
            Type::Item(id, _) if matches!(self.model[*id].kind, Kind::Enum { .. }) => 0.into(),
            Type::Boolean => false.into(),
            _ if ty.is_primitive() => 0.into(),
            Type::String | Type::Android(AndroidType::Uri) => "".into(),
            Type::Nullable(_) | Type::Dynamic => Json::Null,
            Type::Array(_) | Type::List(_) => Json::Array(Vec::new()),
            _ => Json::Object(serde_json::Map::new()),
        };
        self.write_given(parcel, ty, generics, &default)
    }

    fn constant(&self, value: &Value) -> Json {
        match value {
            Value::Boolean(truth) => (*truth).into(),
            Value::Integer(number) => (*number).into(),
            Value::Float(number) => (*number).into(),
            Value::String(text) => text.as_ref().into(),
            Value::Enumerator(id, index) => self.model[*id].enumerators()[*index].value.into(),
            Value::Array(values) => values.iter().map(|value| self.constant(value)).collect(),
        }
    }

    /// A published service by its name, or for `{}` a new token.
    fn binder(&self, value: &Json) -> Result<Binder> {
        match value {
            Json::Object(entries) if entries.is_empty() => Ok(Binder::token()),
            Json::String(name) => {
                let service = self.system.process().service_manager().check_service(name)?;
                service.with_context(|| format!("there is no service named {name:?}"))
            }
            _ => Err(json::mismatch("a service's name, or {} for a new token", value)),
        }
    }
}

fn check_size(expected: usize, found: usize) -> Result<()> {
    ensure!(expected == found, "expected {expected} elements, found {found}");
    Ok(())
}

fn sized(parcel: &mut Parcel, fields: impl FnOnce(&mut Parcel) -> Result<()>) -> Result<()> {
    let mut result = Ok(());
    parcel.write_sized(|parcel| result = fields(parcel));
    result
}

fn write_empty(parcel: &mut Parcel, what: &str, value: &Json) -> Result<()> {
    if !value.as_object().is_some_and(|entries| entries.is_empty()) {
        return Err(json::mismatch(&format!("{{}}, as the fields of {what} are unknown"), value));
    }
    parcel.write_sized(|_| {});
    Ok(())
}

/// A file is opened before the other arguments are known to be right, so none is ever truncated.
fn open(value: &Json) -> Result<ParcelFileDescriptor> {
    let (path, file) = match json::single_entry(value) {
        Some(("read", Json::String(path))) => (path, File::open(path)),
        Some(("append", Json::String(path))) => {
            (path, File::options().append(true).create(true).open(path))
        }
        _ => return Err(json::mismatch(r#"{"read": PATH} or {"append": PATH}"#, value)),
    };
    Ok(ParcelFileDescriptor::new(file.with_context(|| format!("cannot open {path}"))?))
}
