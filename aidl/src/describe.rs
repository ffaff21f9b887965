//! The description that a running service gives of its interface.
//!
//! It is AIDL with full names, values in place of expressions, and no comments: the interface and
//! every type that its methods reach. Other interfaces are only declared forward. Its first line
//! holds the format's version.

use std::collections::{BTreeSet, HashSet};
use std::fmt::Write;

use crate::check::builtin_name;
use crate::model::{
    Constant, Field, Interface, ItemId, Kind, Method, Model, Permissions, Type, Value,
};
use crate::{Builder, Diagnostics};

const HEADER: &str = "// bindery-aidl description 1\n";

/// Interfaces that reach more than this many bytes of types share one description, so that the
/// output grows no faster than the input.
const MAX_REPEATED_BYTES: usize = 32 << 10;

/// Reads what `Binder::description` gives.
pub fn parse_description(description: &str) -> Result<Model, Diagnostics> {
    if !description.starts_with(HEADER) {
        let message = format!("the description does not start with `{}`", HEADER.trim_end());
        return Err(Diagnostics::general(message));
    }
    let mut model = Builder::new().text("description", description).checked()?.model;
    model.allow_null_elements();
    Ok(model)
}

/// Every type that a file declares, in the order of their names.
pub(crate) fn dump(model: &Model) -> String {
    let tags: HashSet<_> = model.items.iter().filter_map(|item| item.tag).collect();
    let mut ids: Vec<_> = model.iter().map(|(id, _)| id).filter(|id| !tags.contains(id)).collect();
    ids.sort_by_key(|id| &model[*id].qualified);
    ids.into_iter().fold(HEADER.to_owned(), |text, id| text + &declaration(model, id))
}

/// Each item's declaration and the items that it names.
#[derive(Debug)]
pub(crate) struct Describer<'a> {
    model: &'a Model,
    declarations: Vec<String>,
    named: Vec<BTreeSet<ItemId>>,
}

impl<'a> Describer<'a> {
    pub(crate) fn new(model: &'a Model) -> Describer<'a> {
        let declarations = model.iter().map(|(id, _)| declaration(model, id)).collect();
        let named = model.iter().map(|(id, _)| named_items(model, id)).collect();
        Describer { model, declarations, named }
    }

    /// The description of one interface, unless it should share one.
    pub(crate) fn describe_alone(&self, interface: ItemId) -> Option<String> {
        self.describe(&[interface], MAX_REPEATED_BYTES)
    }

    pub(crate) fn describe_together(&self, interfaces: &[ItemId]) -> String {
        self.describe(interfaces, usize::MAX).unwrap_or_default()
    }

    fn describe(&self, interfaces: &[ItemId], budget: usize) -> Option<String> {
        let mut seen: HashSet<ItemId> = interfaces.iter().copied().collect();
        let mut order = interfaces.to_vec();
        let mut spent = 0;
        let mut next = 0;
        while let Some(&id) = order.get(next) {
            let is_reached = next >= interfaces.len();
            next += 1;
            if is_reached && matches!(self.model[id].kind, Kind::Interface(_)) {
                continue;
            }
            spent += if is_reached { self.declarations[id.0].len() } else { 0 };
            if spent > budget {
                return None;
            }
            order.extend(self.named[id.0].iter().filter(|named| seen.insert(**named)));
        }
        let mut text = HEADER.to_owned();
        for (position, id) in order.into_iter().enumerate() {
            let item = &self.model[id];
            if position >= interfaces.len() && matches!(item.kind, Kind::Interface(_)) {
                text += &format!("interface {};\n", item.qualified);
            } else {
                text += &self.declarations[id.0];
            }
        }
        Some(text)
    }
}

pub(crate) fn named_items(model: &Model, id: ItemId) -> BTreeSet<ItemId> {
    let mut named = BTreeSet::new();
    let mut add = |ty: &Type| {
        if let Type::Item(id, _) = ty {
            named.insert(*id);
        }
    };
    model[id].fields().iter().for_each(|field| field.ty.walk(&mut add));
    if let Kind::Interface(interface) = &model[id].kind {
        for method in &interface.methods {
            let arguments = method.arguments.iter().map(|argument| &argument.ty);
            arguments.chain(&method.result).for_each(|ty| ty.walk(&mut add));
        }
    }
    named
}

pub(crate) fn declaration(model: &Model, id: ItemId) -> String {
    let item = &model[id];
    let name = &item.qualified;
    match &item.kind {
        Kind::Interface(interface) => interface_declaration(model, id, interface),
        Kind::Parcelable(fields) => record_declaration(model, id, "parcelable", fields),
        Kind::Union(fields) => record_declaration(model, id, "union", fields),
        Kind::Enum { backing, enumerators } => {
            let backing = model.type_name(id, backing);
            let members = enumerators.iter().map(|it| format!("  {} = {},\n", it.name, it.value));
            format!(
                "@Backing(type=\"{backing}\") enum {name} {{\n{}}}\n",
                String::from_iter(members)
            )
        }
        Kind::Mapped(path) => format!("parcelable {name} rust_type {};\n", quoted(path)),
        Kind::Opaque => format!("parcelable {name};\n"),
        Kind::OpaqueInterface => format!("interface {name};\n"),
    }
}

fn enforcement(permissions: Option<&Permissions>) -> String {
    let Some(Permissions { names, any }) = permissions else { return String::new() };
    let key = if *any { "anyOf" } else { "allOf" };
    let names: Vec<_> = names.iter().map(|name| quoted(name)).collect();
    format!("@EnforcePermission({key}={{{}}}) ", names.join(", "))
}

fn interface_declaration(model: &Model, owner: ItemId, interface: &Interface) -> String {
    let name = &model[owner].qualified;
    let mut text = enforcement(interface.permissions.as_ref());
    if interface.descriptor != *name {
        text += &format!("@Descriptor(value={}) ", quoted(&interface.descriptor));
    }
    text += &format!("interface {name} {{\n{}", constants(model, owner));
    for method in &interface.methods {
        let (annotation, id) = (enforcement(method.permissions.as_ref()), method.code - 1);
        text += &format!("  {annotation}{} = {id};\n", model.signature(owner, method));
    }
    text + "}\n"
}

fn constants(model: &Model, id: ItemId) -> String {
    let lines = model[id].constants.iter().map(|Constant { name, ty, value, .. }| {
        format!("  const {} {name} = {};\n", model.type_name(id, ty), model.value_text(ty, value))
    });
    lines.collect()
}

fn record_declaration(model: &Model, id: ItemId, keyword: &str, fields: &[Field]) -> String {
    let item = &model[id];
    let mut text = format!("{keyword} {}", item.qualified);
    if !item.parameters.is_empty() {
        text += &format!("<{}>", item.parameters.join(", "));
    }
    text += &format!(" {{\n{}", constants(model, id));
    for field in fields {
        text += &format!("  {} {}", model.type_name(id, &field.ty), field.name);
        if let Some(default) = &field.default {
            text += &format!(" = {}", model.value_text(&field.ty, default));
        }
        text += ";\n";
    }
    text + "}\n"
}

impl Model {
    /// A method of `owner` in AIDL, without its id.
    pub fn signature(&self, owner: ItemId, method: &Method) -> String {
        let oneway = if method.oneway { "oneway " } else { "" };
        let result = method.result.as_ref().map_or("void".into(), |ty| self.type_name(owner, ty));
        let arguments = method.arguments.iter().map(|argument| {
            let ty = self.type_name(owner, &argument.ty);
            format!("{} {ty} {}", argument.direction.keyword(), argument.name)
        });
        format!("{oneway}{result} {}({})", method.name, arguments.collect::<Vec<_>>().join(", "))
    }

    /// A type in AIDL, as it is written inside `owner`.
    pub fn type_name(&self, owner: ItemId, ty: &Type) -> String {
        let name = |ty| self.type_name(owner, ty);
        match ty {
            Type::Nullable(inner) => format!("@nullable {}", name(inner)),
            Type::Array(element) => format!("{}[]", name(element.non_null())),
            Type::Fixed(..) => {
                let (mut element, mut sizes) = (ty, String::new());
                while let Type::Fixed(inner, size) = element {
                    sizes += &format!("[{size}]");
                    element = inner.non_null();
                }
                name(element) + &sizes
            }
            Type::List(element) if **element == Type::Dynamic => "java.util.List".to_owned(),
            Type::Map(value) if **value == Type::Dynamic => "java.util.Map".to_owned(),
            Type::List(element) => format!("java.util.List<{}>", name(element)),
            Type::Map(value) => format!("java.util.Map<String, {}>", name(value)),
            Type::StreamSender(item) => format!("bindery.os.StreamSender<{}>", name(item)),
            Type::StreamReceiver(item) => format!("bindery.os.StreamReceiver<{}>", name(item)),
            Type::Topic(event) => format!("bindery.os.Topic<{}>", name(event)),
            Type::Item(id, arguments) if arguments.is_empty() => self[*id].qualified.clone(),
            Type::Item(id, arguments) => {
                let arguments: Vec<_> = arguments.iter().map(name).collect();
                format!("{}<{}>", self[*id].qualified, arguments.join(", "))
            }
            Type::Parameter(index) => self[owner].parameters[*index].clone(),
            _ => builtin_name(ty).unwrap_or("Object").to_owned(),
        }
    }

    /// A value of that type in AIDL.
    pub(crate) fn value_text(&self, ty: &Type, value: &Value) -> String {
        match value {
            Value::Boolean(truth) => truth.to_string(),
            Value::Integer(unit) if *ty == Type::Char => format!("'\\u{unit:04x}'"),
            Value::Integer(number) => number.to_string(),
            Value::Float(number) => format!("{number:?}"),
            Value::String(text) => quoted(text),
            Value::Enumerator(id, index) => {
                format!("{}.{}", self[*id].qualified, self[*id].enumerators()[*index].name)
            }
            Value::Array(values) => {
                let element = ty.non_null().parts().first().unwrap_or(ty);
                let values: Vec<_> = values.iter().map(|it| self.value_text(element, it)).collect();
                format!("{{{}}}", values.join(", "))
            }
        }
    }
}

/// A string literal in ASCII.
fn quoted(text: &str) -> String {
    let mut literal = String::from('"');
    for unit in text.encode_utf16() {
        match u8::try_from(unit) {
            Ok(byte @ b' '..=b'~') if byte != b'"' && byte != b'\\' => literal.push(byte.into()),
            _ => write!(literal, "\\u{unit:04x}").expect("a String takes any text"),
        }
    }
    literal + "\""
}
