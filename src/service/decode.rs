//! Reads a parcel as JSON, as generated code would read the same value.

use bindery_aidl::internal::{Argument, Direction, Item, Kind, Method, Model, Type};
use bindery_binder::{
    Binder, OpaqueParcelable, ParcelError, ParcelFileDescriptor, ParcelReader, ParcelableHolder,
    Result, SharedBuffer,
};
use serde_json::{Map, Value as Json};

use super::{Generics, MAX_DEPTH, android, json};

/// JSON repeats the description's names, so one byte of a reply can take a kilobyte here.
const MAX_JSON_BYTES: usize = 1 << 30;
const MAX_MONITORED_BYTES: usize = 4 << 20;

#[derive(Debug)]
pub(crate) struct Decoder<'a> {
    model: &'a Model,
    bytes: usize,
    depth: usize,
    is_for_monitor: bool,
}

impl<'a> Decoder<'a> {
    /// Stands for a value that was cut off, or is not what its type says.
    pub(crate) const UNREAD: &'static str = "<not read>";

    pub(super) fn new(model: &'a Model) -> Self {
        Self { model, bytes: 0, depth: 0, is_for_monitor: false }
    }

    /// For a copy of another's call, which must not take long, and whose streams are not needed.
    pub(crate) fn for_monitor(model: &'a Model) -> Self {
        Self { is_for_monitor: true, ..Self::new(model) }
    }

    /// An object with what a caller has sent.
    pub(crate) fn read_arguments(
        &mut self,
        method: &Method,
        reader: &mut ParcelReader<'_>,
    ) -> Json {
        let (mut values, mut is_lost) = (Map::new(), false);
        for Argument { name, direction, ty } in method.arguments.iter().filter(|it| it.is_sent()) {
            if *direction == Direction::Out {
                // An array's length, which is no argument to show.
                is_lost |= reader.read::<u32>().is_err();
                continue;
            }
            let value =
                if is_lost { None } else { self.read(reader, ty, Generics::default()).ok() };
            is_lost = value.is_none();
            values.insert(name.clone(), value.unwrap_or_else(|| Self::UNREAD.into()));
        }
        values.into()
    }

    /// The result alone, or an object that has it as `return` beside the `out` arguments.
    pub(crate) fn read_reply(
        &mut self,
        method: &Method,
        reader: &mut ParcelReader<'_>,
    ) -> Result<Json> {
        let mut read = |ty| self.read(reader, ty, Generics::default());
        let result = method.result.as_ref().map(&mut read).transpose()?;
        let mut outputs =
            method.arguments.iter().filter(|it| it.direction != Direction::In).peekable();
        if outputs.peek().is_none() {
            return Ok(result.unwrap_or_default());
        }
        let mut reply = Map::from_iter(result.map(|result| ("return".to_owned(), result)));
        for argument in outputs {
            reply.insert(argument.name.clone(), read(&argument.ty)?);
        }
        Ok(reply.into())
    }

    pub(super) fn read(
        &mut self,
        reader: &mut ParcelReader<'_>,
        ty: &Type,
        generics: Generics<'_>,
    ) -> Result<Json> {
        self.bytes += size_of::<Json>();
        let max_bytes = if self.is_for_monitor { MAX_MONITORED_BYTES } else { MAX_JSON_BYTES };
        if self.bytes > max_bytes || self.depth == MAX_DEPTH {
            let what =
                format!("as JSON the reply has more than {max_bytes} bytes or {MAX_DEPTH} levels");
            return Err(ParcelError::invalid(what).into());
        }
        let (ty, generics) = generics.resolve(ty);
        self.depth += 1;
        let result = self.read_value(reader, ty, generics);
        self.depth -= 1;
        result
    }

    fn read_value(
        &mut self,
        reader: &mut ParcelReader<'_>,
        ty: &Type,
        generics: Generics<'_>,
    ) -> Result<Json> {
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
            Type::Nullable(inner) => self.read(reader, inner, generics)?,
            Type::Array(element) | Type::List(element) | Type::Fixed(element, _) => {
                let mut values = Vec::new();
                for _ in 0..reader.read_len::<Json>()? {
                    values.push(match **element {
                        Type::Byte => reader.read::<u8>()?.into(),
                        _ => self.read(reader, element, generics)?,
                    });
                }
                values.into()
            }
            Type::Map(element) => {
                let mut entries = Map::new();
                for _ in 0..reader.read_len::<(String, Json)>()? {
                    entries.insert(reader.read()?, self.read(reader, element, generics)?);
                }
                entries.into()
            }
            Type::Item(id, arguments) => {
                let generics = Generics { arguments, outer: Some(&generics) };
                self.read_item(reader, &self.model[*id], generics)?
            }
            Type::StreamSender(_) | Type::StreamReceiver(_) | Type::Topic(_)
                if self.is_for_monitor =>
            {
                reader.read().map(|_: Binder| json::placeholder("stream"))?
            }
            Type::StreamSender(_)
            | Type::StreamReceiver(_)
            | Type::Topic(_)
            | Type::Parameter(_) => {
                return Err(ParcelError::invalid(
                    "the reply holds a stream or a topic, which JSON cannot show",
                )
                .into());
            }
        })
    }

    fn read_item(
        &mut self,
        reader: &mut ParcelReader<'_>,
        item: &Item,
        generics: Generics<'_>,
    ) -> Result<Json> {
        match &item.kind {
            Kind::Enum { backing, enumerators } => {
                let number = self.read(reader, backing, generics)?;
                let named = enumerators.iter().find(|it| Some(it.value) == number.as_i64());
                Ok(named.map_or(number, |named| self.copy(&named.name).into()))
            }
            Kind::Parcelable(fields) => reader.read_sized(|reader| {
                let mut values = Map::new();
                for field in fields {
                    if !reader.has_more() {
                        break;
                    }
                    values.insert(self.copy(&field.name), self.read(reader, &field.ty, generics)?);
                }
                Ok(values.into())
            }),
            Kind::Union(fields) => reader.read_sized(|reader| {
                let tag: i32 = reader.read()?;
                let Some(field) = usize::try_from(tag).ok().and_then(|tag| fields.get(tag)) else {
                    let what =
                        format!("the union {} has no field with the tag {tag}", item.qualified);
                    return Err(ParcelError::invalid(what).into());
                };
                let value = self.read(reader, &field.ty, generics)?;
                Ok(Json::from_iter([(self.copy(&field.name), value)]))
            }),
            Kind::Interface(_) | Kind::OpaqueInterface => {
                reader.read().map(|_: Binder| json::placeholder(&self.copy(&item.qualified)))
            }
            Kind::Mapped(_) | Kind::Opaque => reader
                .read()
                .map(|_: OpaqueParcelable| json::placeholder(&self.copy(&item.qualified))),
        }
    }

    /// Copies a name, and counts it.
    fn copy(&mut self, name: &str) -> String {
        self.bytes += size_of::<String>() + name.len();
        name.to_owned()
    }
}
