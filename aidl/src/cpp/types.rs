//! Spells types and values as they are inside one item.
//!
//! Every name starts at `::`, so no name of a user's can hide it.

use super::layout::{Layout, Placed, is_defined};
use super::text::string_literal;
use crate::model::{Field, Item, ItemId, Kind, Model, Type, Value};

#[derive(Clone, Copy, Debug)]
pub(super) struct Scope<'a> {
    pub(super) model: &'a Model,
    pub(super) layout: &'a Layout,
    pub(super) id: ItemId,
    pub(super) item: &'a Item,
    pub(super) placed: &'a Placed,
}

impl<'a> Scope<'a> {
    pub(super) fn new(model: &'a Model, layout: &'a Layout, id: ItemId) -> Scope<'a> {
        Scope { model, layout, id, item: &model[id], placed: &layout[id] }
    }

    pub(super) fn template_head(&self) -> String {
        template_head(&self.placed.parameters)
    }

    /// The item's own type, within its namespace.
    pub(super) fn own_type(&self) -> String {
        self.placed.name.clone() + &angle_brackets(&self.placed.parameters)
    }

    /// Where an item is really declared.
    pub(super) fn declared_name(&self, id: ItemId) -> String {
        match self.model[id].kind {
            Kind::Mapped(_) | Kind::Opaque => "::bindery::OpaqueParcelable".to_owned(),
            Kind::OpaqueInterface => "::bindery::Binder".to_owned(),
            _ => format!("::{}::{}", self.layout[id].namespace, self.layout[id].name),
        }
    }

    /// The name that users write, wherever it is known already.
    fn name(&self, id: ItemId) -> String {
        let Some((parent, alias)) = &self.layout[id].parent else { return self.declared_name(id) };
        let is_complete = self.layout[*parent].header != self.placed.header;
        let is_here = *parent == self.id && matches!(self.item.kind, Kind::Interface(_));
        let is_plain = self.model[*parent].parameters.is_empty() && is_defined(&self.model[id]);
        if (is_complete || is_here) && is_plain {
            format!("{}::{alias}", self.name(*parent))
        } else {
            self.declared_name(id)
        }
    }

    /// Whether its C++ type has a null of its own.
    fn is_pointer(&self, ty: &Type) -> bool {
        match ty {
            Type::Item(id, _) => {
                matches!(self.model[*id].kind, Kind::Interface(_) | Kind::OpaqueInterface)
            }
            _ => *ty == Type::Binder,
        }
    }

    /// Whether the pointers in a value of [`spell`](Self::spell)'s type may be null.
    pub(super) fn allows_null_pointers(&self, ty: &Type) -> bool {
        match ty {
            Type::Nullable(inner) if self.is_pointer(inner) => true,
            Type::Nullable(inner)
            | Type::Array(inner)
            | Type::List(inner)
            | Type::Fixed(inner, _)
            | Type::Map(inner) => self.allows_null_pointers(inner),
            _ => false,
        }
    }

    pub(super) fn is_scalar(&self, ty: &Type) -> bool {
        let is_enum = |id: &ItemId| matches!(self.model[*id].kind, Kind::Enum { .. });
        ty.is_primitive() || matches!(ty, Type::Item(id, _) if is_enum(id))
    }

    pub(super) fn spell(&self, ty: &Type) -> String {
        self.spell_within(ty, false)
    }

    pub(super) fn field_type(&self, field: &Field) -> String {
        match field.is_indirect {
            true => format!("::bindery::Boxed<{}>", self.spell(field.ty.non_null())),
            false => self.spell(&field.ty),
        }
    }

    /// In a type argument, nothing but the type can say that a pointer may be null.
    fn spell_within(&self, ty: &Type, is_argument: bool) -> String {
        let inner = |ty: &Type| self.spell_within(ty, is_argument);
        let argument = |ty: &Type| self.spell_within(ty, true);
        let element =
            |ty: &Type| if *ty == Type::Byte { "::std::uint8_t".to_owned() } else { inner(ty) };
        match ty {
            Type::Boolean => "bool".to_owned(),
            Type::Byte => "::std::int8_t".to_owned(),
            Type::Char => "char16_t".to_owned(),
            Type::Int => "::std::int32_t".to_owned(),
            Type::Long => "::std::int64_t".to_owned(),
            Type::Float => "float".to_owned(),
            Type::Double => "double".to_owned(),
            Type::String => "::std::string".to_owned(),
            Type::Binder => "::bindery::Binder".to_owned(),
            Type::FileDescriptor => "::bindery::ParcelFileDescriptor".to_owned(),
            Type::Holder => "::bindery::ParcelableHolder".to_owned(),
            Type::SharedBuffer => "::bindery::SharedBuffer".to_owned(),
            Type::Dynamic => "::bindery::Value".to_owned(),
            Type::Android(class) => format!("::bindery::{class:?}"),
            Type::Parameter(index) => self.placed.parameters[*index].clone(),
            Type::StreamSender(item) => format!("::bindery::StreamSender<{}>", argument(item)),
            Type::StreamReceiver(item) => format!("::bindery::StreamReceiver<{}>", argument(item)),
            Type::Topic(event) => format!("::bindery::Topic<{}>", argument(event)),
            Type::Array(ty) | Type::List(ty) => format!("::std::vector<{}>", element(ty)),
            Type::Fixed(ty, size) => format!("::std::array<{}, {size}>", element(ty)),
            Type::Map(value) => format!("::std::map<::std::string, {}>", inner(value)),
            Type::Nullable(ty) if self.is_pointer(ty) && !is_argument => inner(ty),
            Type::Nullable(ty) => format!("::std::optional<{}>", inner(ty)),
            Type::Item(id, _) if matches!(self.model[*id].kind, Kind::Interface(_)) => {
                format!("::std::shared_ptr<{}>", self.name(*id))
            }
            Type::Item(id, arguments) => {
                self.name(*id) + &angle_brackets(&Vec::from_iter(arguments.iter().map(argument)))
            }
        }
    }

    /// An expression that converts to the type.
    pub(super) fn value(&self, ty: &Type, value: &Value) -> String {
        match (ty.non_null(), value) {
            (_, Value::Boolean(truth)) => truth.to_string(),
            (_, Value::Integer(number)) => integer(*number),
            #[expect(clippy::cast_possible_truncation, reason = "a float holds the nearest value")]
            (Type::Float, Value::Float(number)) => format!("{:?}f", *number as f32),
            (_, Value::Float(number)) => format!("{number:?}"),
            (_, Value::String(text)) => {
                format!("::std::string({}, {})", string_literal(&**text), text.len())
            }
            (_, Value::Enumerator(id, index)) => {
                format!("{}::{}", self.name(*id), self.layout[*id].members[*index])
            }
            (array, Value::Array(values)) => {
                let element = &array.parts()[0];
                let values = values.iter().map(|value| match (element, value) {
                    (Type::Byte, Value::Integer(byte)) => byte.rem_euclid(256).to_string(),
                    _ => self.value(element, value),
                });
                let list = format!("{{{}}}", Vec::from_iter(values).join(", "));
                let is_fixed = matches!(array, Type::Fixed(..));
                self.spell(array) + &if is_fixed { format!("{{{list}}}") } else { list }
            }
        }
    }
}

pub(super) fn integer(number: i64) -> String {
    match number {
        // Its digits alone fit no signed type.
        i64::MIN => format!("({} - 1)", i64::MIN + 1),
        _ => number.to_string(),
    }
}

/// `<A, B>`, or nothing for an empty list.
pub(super) fn angle_brackets(list: &[String]) -> String {
    if list.is_empty() { String::new() } else { format!("<{}>", list.join(", ")) }
}

/// `template <class A, class B> `, or nothing for an empty list.
pub(super) fn template_head(parameters: &[String]) -> String {
    match parameters {
        [] => String::new(),
        _ => format!("template <class {}> ", parameters.join(", class ")),
    }
}
