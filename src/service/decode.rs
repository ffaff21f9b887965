//! Reads a parcel as JSON, as generated code would read the same value.
//!
//! The reader bounds nesting, as every parcelable is a sized block, and charges each element.

use bindery_aidl::model::{Item, Kind, Model, Type};
use bindery_binder::{
    Binder, OpaqueParcelable, ParcelError, ParcelFileDescriptor, ParcelReader, ParcelableHolder,
    Result, SharedBuffer,
};
use serde_json::{Map, Value as Json};

use super::{Generics, android, json};

pub(super) fn read(
    model: &Model,
    reader: &mut ParcelReader<'_>,
    ty: &Type,
    generics: Generics<'_>,
) -> Result<Json> {
    let (ty, generics) = generics.resolve(ty);
    Ok(match ty {
        Type::Boolean => reader.read::<bool>()?.into(),
        Type::Byte => reader.read::<i8>()?.into(),
        Type::Char => json::from_character(reader.read()?),
        Type::Int => reader.read::<i32>()?.into(),
        Type::Long => reader.read::<i64>()?.into(),
        Type::Float => json::from_float(reader.read()?),
        Type::Double => json::from_double(reader.read()?),
        Type::String => reader.read::<String>()?.into(),
        Type::Binder => reader.read().map(|_: Binder| json::placeholder("binder"))?,
        Type::FileDescriptor => {
            reader.read().map(|_: ParcelFileDescriptor| json::placeholder("file descriptor"))?
        }
        Type::SharedBuffer => {
            reader.read().map(|_: SharedBuffer| json::placeholder("shared buffer"))?
        }
        Type::Holder => {
            let holder: ParcelableHolder = reader.read()?;
            holder.descriptor().map_or_else(|| Map::new().into(), json::placeholder)
        }
        Type::Android(class) => android::read(reader, *class)?,
        Type::Dynamic => android::from_value(&reader.read()?),
        Type::Nullable(_) if reader.read_null()? => Json::Null,
        Type::Nullable(inner) => read(model, reader, inner, generics)?,
        Type::Array(element) | Type::Fixed(element, _) if **element == Type::Byte => {
            reader.read::<Vec<u8>>()?.into()
        }
        Type::Array(element) | Type::List(element) | Type::Fixed(element, _) => {
            let length = reader.read_len::<Json>()?;
            (0..length).map(|_| read(model, reader, element, generics)).collect::<Result<_>>()?
        }
        Type::Map(element) => {
            let mut entries = Map::new();
            for _ in 0..reader.read_len::<(String, Json)>()? {
                entries.insert(reader.read()?, read(model, reader, element, generics)?);
            }
            entries.into()
        }
        Type::Item(id, arguments) => {
            read_item(model, reader, &model[*id], Generics { arguments, outer: Some(&generics) })?
        }
        Type::StreamSender(_) | Type::StreamReceiver(_) | Type::Parameter(_) => {
            return Err(
                ParcelError::invalid("the reply holds a stream, which JSON cannot show").into()
            );
        }
    })
}

fn read_item(
    model: &Model,
    reader: &mut ParcelReader<'_>,
    item: &Item,
    generics: Generics<'_>,
) -> Result<Json> {
    match &item.kind {
        Kind::Enum { backing, enumerators } => {
            let number = read(model, reader, backing, generics)?;
            let named = enumerators.iter().find(|it| Some(it.value) == number.as_i64());
            Ok(named.map_or(number, |named| named.name.as_str().into()))
        }
        Kind::Parcelable(fields) => reader.read_sized(|reader| {
            let mut values = Map::new();
            for field in fields {
                if !reader.has_more() {
                    break;
                }
                values.insert(field.name.clone(), read(model, reader, &field.ty, generics)?);
            }
            Ok(values.into())
        }),
        Kind::Union(fields) => reader.read_sized(|reader| {
            let tag: i32 = reader.read()?;
            let Some(field) = usize::try_from(tag).ok().and_then(|tag| fields.get(tag)) else {
                let what = format!("the union {} has no field with the tag {tag}", item.qualified);
                return Err(ParcelError::invalid(what).into());
            };
            Ok(Json::from_iter([(field.name.clone(), read(model, reader, &field.ty, generics)?)]))
        }),
        Kind::Interface(_) | Kind::OpaqueInterface => {
            reader.read().map(|_: Binder| json::placeholder(&item.qualified))
        }
        Kind::Mapped(_) | Kind::Opaque => {
            reader.read().map(|_: OpaqueParcelable| json::placeholder(&item.qualified))
        }
    }
}
