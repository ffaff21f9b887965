//! Spells types, values, reads and writes as they are inside one item.
//!
//! A user's serde type does not implement `Encode`, so it is wrapped in `Serde` on its way to a
//! parcel and unwrapped on its way back, element by element. Only as a type argument does the
//! wrapper show.

use super::layout::{Layout, Placed};
use super::names::Namespace;
use crate::model::{Item, ItemId, Kind, Model, Type, Value};

/// The names of the prelude that generated code uses, and their full paths.
const PRELUDE: [(&str, &str); 11] = [
    ("Box", "std::boxed::Box"),
    ("Default", "std::default::Default"),
    ("Err", "std::result::Result::Err"),
    ("None", "std::option::Option::None"),
    ("Ok", "std::result::Result::Ok"),
    ("Option", "std::option::Option"),
    ("Send", "std::marker::Send"),
    ("Some", "std::option::Option::Some"),
    ("String", "std::string::String"),
    ("Sync", "std::marker::Sync"),
    ("Vec", "std::vec::Vec"),
];

pub(super) const VINTF: &str = "bindery_binder::Stability::Vintf";

/// Longer arrays do not implement `Default`.
const MAX_DEFAULT_ARRAY: usize = 32;

#[derive(Debug)]
pub(super) struct Scope<'a> {
    pub(super) model: &'a Model,
    pub(super) id: ItemId,
    pub(super) item: &'a Item,
    pub(super) placed: &'a Placed,
    pub(super) parameters: Vec<String>,
    pub(super) layout: &'a Layout<'a>,
}

impl<'a> Scope<'a> {
    pub(super) fn new(model: &'a Model, layout: &'a Layout<'a>, id: ItemId) -> Scope<'a> {
        let (item, placed) = (&model[id], &layout.items[id.0]);
        let mut scope = Scope { model, id, item, placed, parameters: Vec::new(), layout };
        let mut names = Namespace::default();
        scope.parameters =
            item.parameters.iter().map(|it| scope.parameter_name(it, &mut names)).collect();
        scope
    }

    /// A name for a type parameter that hides no other type.
    pub(super) fn parameter_name(&self, wanted: &str, parameters: &mut Namespace) -> String {
        let types = &self.layout.modules[self.placed.module].names;
        loop {
            let name = parameters.camel(wanted);
            if !types.contains(&name) && PRELUDE.iter().all(|(short, _)| *short != name) {
                return name;
            }
        }
    }

    /// A name of the prelude.
    pub(super) fn std(&self, name: &'static str) -> &'static str {
        let is_hidden = self.layout.modules[self.placed.module].names.contains(name);
        PRELUDE.iter().find(|it| is_hidden && it.0 == name).map_or(name, |it| it.1)
    }

    pub(super) fn owned(&self, ty: &Type) -> String {
        self.spell(ty, false)
    }

    fn spell(&self, ty: &Type, wrapped: bool) -> String {
        let element = |ty: &Type| match ty {
            Type::Byte => "u8".to_owned(),
            _ => self.spell(ty, wrapped),
        };
        let name = match ty {
            Type::Boolean => "bool",
            Type::Byte => "i8",
            Type::Char => "u16",
            Type::Int => "i32",
            Type::Long => "i64",
            Type::Float => "f32",
            Type::Double => "f64",
            Type::String => self.std("String"),
            Type::Binder => "bindery_binder::Binder",
            Type::FileDescriptor => "bindery_binder::ParcelFileDescriptor",
            Type::Holder => "bindery_binder::ParcelableHolder",
            Type::SharedBuffer => "bindery_binder::SharedBuffer",
            Type::Dynamic => "bindery_proto::Value",
            Type::Parameter(index) => &self.parameters[*index],
            Type::Android(class) => return format!("bindery_proto::{class:?}"),
            Type::StreamSender(item) => {
                return format!("bindery_binder::StreamSender<{}>", self.spell(item, true));
            }
            Type::StreamReceiver(item) => {
                return format!("bindery_binder::StreamReceiver<{}>", self.spell(item, true));
            }
            Type::Topic(event) => {
                return format!("bindery_binder::Topic<{}>", self.spell(event, true));
            }
            Type::Array(ty) | Type::List(ty) => {
                return format!("{}<{}>", self.std("Vec"), element(ty));
            }
            Type::Fixed(ty, size) => return format!("[{}; {size}]", element(ty)),
            Type::Map(value) => {
                let (key, value) = (self.std("String"), self.spell(value, wrapped));
                return format!("std::collections::BTreeMap<{key}, {value}>");
            }
            Type::Nullable(ty) => {
                return format!("{}<{}>", self.std("Option"), self.spell(ty, wrapped));
            }
            Type::Item(id, arguments) => {
                let path = self.layout.path(self.placed.module, *id);
                if wrapped && self.needs_serde(ty) {
                    return format!("bindery_binder::Serde<{path}>");
                }
                let arguments: Vec<_> = arguments.iter().map(|it| self.spell(it, true)).collect();
                return path + &angle_brackets(&arguments);
            }
        };
        name.to_owned()
    }

    pub(super) fn is_passed_by_value(&self, ty: &Type) -> bool {
        let is_enum = |id: &ItemId| matches!(self.model[*id].kind, Kind::Enum { .. });
        ty.is_primitive() || matches!(ty, Type::Item(id, _) if is_enum(id))
    }

    /// The type of an `in` argument.
    pub(super) fn borrowed(&self, ty: &Type) -> String {
        match ty {
            _ if self.is_passed_by_value(ty) => self.owned(ty),
            Type::String => "&str".to_owned(),
            Type::Array(element) if **element == Type::Byte => "&[u8]".to_owned(),
            Type::Array(element) | Type::List(element) => format!("&[{}]", self.owned(element)),
            Type::Nullable(inner) => format!("{}<{}>", self.std("Option"), self.borrowed(inner)),
            _ => format!("&{}", self.owned(ty)),
        }
    }

    pub(super) fn is_vintf_holder(&self, ty: &Type) -> bool {
        *ty == Type::Holder && self.item.is_vintf
    }

    pub(super) fn needs_serde(&self, ty: &Type) -> bool {
        match ty {
            Type::Item(id, _) => matches!(self.model[*id].kind, Kind::Mapped(_)),
            Type::StreamSender(_) | Type::StreamReceiver(_) | Type::Topic(_) => false,
            _ => ty.parts().iter().any(|part| self.needs_serde(part)),
        }
    }

    /// The statement that writes `place` to `parcel`.
    pub(super) fn write(&self, ty: &Type, place: &str, is_reference: bool) -> String {
        let reference = if is_reference { place.to_owned() } else { format!("&{place}") };
        match ty {
            _ if !self.needs_serde(ty) => format!("parcel.write({reference});"),
            Type::Item(..) => format!("parcel.write_serde({reference});"),
            _ => format!("parcel.write(&{});", self.wrap(ty, place)),
        }
    }

    fn wrap(&self, ty: &Type, place: &str) -> String {
        let each = |inner: &Type| match inner {
            Type::Item(..) => "bindery_binder::Serde".to_owned(),
            _ => format!("|item| {}", self.wrap(inner, "item")),
        };
        match ty {
            Type::Nullable(inner) => format!("{place}.as_ref().map({})", each(inner)),
            Type::Array(inner) | Type::List(inner) | Type::Fixed(inner, _) => {
                format!("{place}.iter().map({}).collect::<{}<_>>()", each(inner), self.std("Vec"))
            }
            Type::Map(inner) => {
                let entry = format!("|(key, item)| (key.clone(), {})", self.wrap(inner, "item"));
                format!("{place}.iter().map({entry}).collect::<std::collections::BTreeMap<_, _>>()")
            }
            _ => format!("bindery_binder::Serde({place})"),
        }
    }

    /// The expression that reads a value from `reader`.
    pub(super) fn read(&self, ty: &Type) -> String {
        match ty {
            _ if self.is_vintf_holder(ty) => {
                format!("reader.read::<{}>()?.with_stability({VINTF})", self.owned(ty))
            }
            _ if !self.needs_serde(ty) => "reader.read()?".to_owned(),
            Type::Item(..) => "reader.read_serde()?".to_owned(),
            _ => format!("reader.read::<{}>()?{}", self.spell(ty, true), self.unwrap(ty)),
        }
    }

    fn unwrap(&self, ty: &Type) -> String {
        match ty {
            Type::Nullable(inner) | Type::Fixed(inner, _) => {
                format!(".map(|item| item{})", self.unwrap(inner))
            }
            Type::Array(inner) | Type::List(inner) => {
                format!(".into_iter().map(|item| item{}).collect()", self.unwrap(inner))
            }
            Type::Map(inner) => {
                format!(
                    ".into_iter().map(|(key, item)| (key, item{})).collect()",
                    self.unwrap(inner)
                )
            }
            _ => ".0".to_owned(),
        }
    }

    /// Whether the Rust type of a type that has a default implements `Default`.
    pub(super) fn implements_default(ty: &Type) -> bool {
        match ty {
            Type::Fixed(inner, size) => {
                *size <= MAX_DEFAULT_ARRAY && Self::implements_default(inner)
            }
            _ => true,
        }
    }

    /// The value of a type that has a default.
    pub(super) fn default_value(&self, ty: &Type) -> String {
        match ty {
            _ if self.is_vintf_holder(ty) => {
                format!("{}::default().with_stability({VINTF})", self.owned(ty))
            }
            Type::Boolean => "false".to_owned(),
            Type::Byte | Type::Char | Type::Int | Type::Long => "0".to_owned(),
            Type::Float | Type::Double => "0.0".to_owned(),
            Type::String => format!("{}::new()", self.std("String")),
            Type::Array(_) | Type::List(_) => format!("{}::new()", self.std("Vec")),
            Type::Nullable(_) => self.std("None").to_owned(),
            Type::Fixed(inner, _) if !Self::implements_default(ty) => {
                format!("std::array::from_fn(|_| {})", self.default_value(inner))
            }
            _ => format!("{}::default()", self.std("Default")),
        }
    }

    /// An owned value.
    pub(super) fn value(&self, ty: &Type, value: &Value) -> String {
        match (ty, value) {
            (Type::Nullable(inner), _) => {
                format!("{}({})", self.std("Some"), self.value(inner, value))
            }
            (_, Value::Boolean(truth)) => truth.to_string(),
            (_, Value::Integer(number)) => number.to_string(),
            #[expect(clippy::cast_possible_truncation, reason = "a float holds the nearest value")]
            (Type::Float, Value::Float(number)) => format!("{:?}", *number as f32),
            (_, Value::Float(number)) => format!("{number:?}"),
            (_, Value::String(text)) if text.is_empty() => self.default_value(ty),
            (_, Value::String(text)) => format!("{}.to_owned()", string_literal(text)),
            (_, Value::Enumerator(id, index)) => {
                format!("{}::{}", self.owned(ty), self.layout.items[id.0].enumerators[*index])
            }
            (_, Value::Array(values)) => {
                let element = &ty.parts()[0];
                let values = values.iter().map(|value| match (element, value) {
                    (Type::Byte, Value::Integer(byte)) => byte.rem_euclid(256).to_string(),
                    _ => self.value(element, value),
                });
                let start = if matches!(ty, Type::Fixed(..)) { "[" } else { "vec![" };
                format!("{start}{}]", values.collect::<Vec<_>>().join(", "))
            }
        }
    }
}

/// `<A, B>`, or nothing for an empty list.
pub(super) fn angle_brackets(list: &[String]) -> String {
    if list.is_empty() { String::new() } else { format!("<{}>", list.join(", ")) }
}

/// A Rust string literal that shows every character of `text`.
pub(super) fn string_literal(text: &str) -> String {
    format!("\"{}\"", crate::source::printable(&text.replace('\\', "\\\\").replace('"', "\\\"")))
}
