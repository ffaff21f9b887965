//! Spells types and values.
//!
//! A name in a class hides one of its module, and that hides a builtin. What is hidden is spelled
//! through an import, whose alias starts with `_`.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

use super::Generator;
use super::layout::Placed;
use super::text;
use crate::model::{AndroidType, Item, ItemId, Kind, Type, Value};

/// What the code of one module has used so far.
#[derive(Debug, Default)]
pub(super) struct Imports {
    /// Each module behind its alias.
    pub(super) libraries: BTreeMap<&'static str, &'static str>,
    pub(super) packages: BTreeSet<usize>,
    pub(super) type_variables: usize,
}

/// The body of one item's class.
#[derive(Clone, Copy, Debug)]
pub(super) struct Scope<'a> {
    pub(super) generator: &'a Generator<'a>,
    pub(super) imports: &'a RefCell<Imports>,
    pub(super) id: ItemId,
}

impl<'a> Scope<'a> {
    pub(super) fn item(&self) -> &'a Item {
        &self.generator.model[self.id]
    }

    pub(super) fn placed(&self) -> &'a Placed {
        &self.generator.layout.items[self.id.0]
    }

    /// A name from a module of the standard library, or from `bindery`.
    pub(super) fn library(&self, module: &'static str, name: &str) -> String {
        let alias = module.split('.').next().unwrap_or(module);
        self.imports.borrow_mut().libraries.insert(alias, module);
        format!("_{alias}.{name}")
    }

    pub(super) fn bindery(&self, name: &str) -> String {
        self.library("bindery", name)
    }

    pub(super) fn builtin(&self, name: &str) -> String {
        let module = &self.generator.layout.modules[self.placed().module];
        if self.placed().names.namespace.contains(name) || module.names.contains(name) {
            return self.library("builtins", name);
        }
        name.to_owned()
    }

    /// The name of `class`, which stands beside the item `id`.
    pub(super) fn class_beside(&self, id: ItemId, class: &str) -> String {
        let layout = &self.generator.layout;
        let (module, path) = (layout.items[id.0].module, layout.path_beside(id, class));
        let outermost = path.split('.').next().unwrap_or_default();
        if module == self.placed().module && !self.placed().names.namespace.contains(outermost) {
            return path;
        }
        self.imports.borrow_mut().packages.insert(module);
        format!("{}.{path}", self.generator.aliases[module])
    }

    fn class(&self, id: ItemId) -> String {
        self.class_beside(id, &self.generator.layout.items[id.0].class)
    }

    pub(super) fn type_variable(&self, index: usize) -> String {
        let mut imports = self.imports.borrow_mut();
        imports.type_variables = imports.type_variables.max(index + 1);
        format!("_T{}", index + 1)
    }

    /// The type that a value has when it arrives, and in a field.
    pub(super) fn exact(&self, ty: &Type) -> String {
        let generic = |name: String, inner| format!("{name}[{}]", self.exact(inner));
        let any = || self.library("typing", "Any");
        match ty {
            Type::Boolean => self.builtin("bool"),
            Type::Byte | Type::Int | Type::Long => self.builtin("int"),
            Type::Float | Type::Double => self.builtin("float"),
            Type::Char | Type::String => self.builtin("str"),
            Type::Binder | Type::Android(AndroidType::Messenger) => self.bindery("Binder"),
            Type::FileDescriptor => self.bindery("ParcelFileDescriptor"),
            Type::Holder => self.bindery("ParcelableHolder"),
            Type::SharedBuffer => self.bindery("SharedBuffer"),
            Type::StreamSender(item) => generic(self.bindery("StreamSender"), item),
            Type::StreamReceiver(item) => generic(self.bindery("StreamReceiver"), item),
            Type::Topic(event) => generic(self.bindery("Topic"), event),
            Type::Android(class) => self.bindery(&format!("{class:?}")),
            Type::Dynamic => any(),
            _ if ty.is_bytes() => self.builtin("bytes"),
            Type::Array(element) | Type::List(element) | Type::Fixed(element, _) => {
                generic(self.builtin("list"), element)
            }
            Type::Map(value) => {
                format!("{}[{}, {}]", self.builtin("dict"), self.builtin("str"), self.exact(value))
            }
            Type::Nullable(inner) => format!("{} | None", self.exact(inner)),
            Type::Item(id, arguments) => self.declared(*id, arguments),
            Type::Parameter(index) => self.type_variable(*index),
        }
    }

    fn declared(&self, id: ItemId, arguments: &[Type]) -> String {
        match self.generator.model[id].kind {
            Kind::Interface(_) => {
                self.class_beside(id, &self.generator.layout.items[id.0].interface.proxy)
            }
            Kind::OpaqueInterface => self.bindery("Binder"),
            Kind::Mapped(_) | Kind::Opaque => self.bindery("OpaqueParcelable"),
            _ if arguments.is_empty() => self.class(id),
            _ => {
                let arguments: Vec<_> = arguments.iter().map(|ty| self.exact(ty)).collect();
                format!("{}[{}]", self.class(id), arguments.join(", "))
            }
        }
    }

    /// All that can be sent as this type.
    pub(super) fn accepted(&self, ty: &Type) -> String {
        let mapping = |value: String| {
            let mapping = self.library("collections.abc", "Mapping");
            format!("{mapping}[{}, {value}]", self.builtin("str"))
        };
        match ty {
            Type::Binder | Type::Android(AndroidType::Messenger) => self.bindery("HasBinder"),
            Type::FileDescriptor => self.bindery("HasFileno"),
            Type::Android(AndroidType::Uri) => self.builtin("str"),
            Type::Android(AndroidType::ComponentName) => {
                format!("{} | {}", self.exact(ty), self.builtin("str"))
            }
            Type::Android(
                AndroidType::Bundle | AndroidType::PersistableBundle | AndroidType::ContentValues,
            ) => mapping(self.exact(&Type::Dynamic)),
            _ if ty.is_bytes() => {
                ["bytes", "bytearray", "memoryview"].map(|name| self.builtin(name)).join(" | ")
            }
            Type::Array(element) | Type::List(element) | Type::Fixed(element, _) => {
                let sequence = self.library("collections.abc", "Sequence");
                format!("{sequence}[{}]", self.accepted(element))
            }
            Type::Map(value) => mapping(self.accepted(value)),
            Type::Nullable(inner) => format!("{} | None", self.accepted(inner)),
            Type::Item(id, _) => match self.generator.model[*id].kind {
                Kind::Interface(_) => {
                    let Placed { class, interface, .. } = &self.generator.layout.items[id.0];
                    [class, &interface.async_service, &interface.proxy, &interface.async_proxy]
                        .map(|class| self.class_beside(*id, class))
                        .join(" | ")
                }
                Kind::OpaqueInterface => self.bindery("HasBinder"),
                _ => self.exact(ty),
            },
            _ => self.exact(ty),
        }
    }

    /// The value of a type that has a default.
    pub(super) fn default_value(&self, ty: &Type) -> String {
        match ty {
            Type::Boolean => "False".to_owned(),
            Type::Byte | Type::Int | Type::Long => "0".to_owned(),
            Type::Float | Type::Double => "0.0".to_owned(),
            Type::Char => text::literal([0]),
            Type::String => text::string(""),
            Type::Nullable(_) | Type::Dynamic => "None".to_owned(),
            Type::Fixed(_, size) if ty.is_bytes() => format!("b\"\\0\" * {size}"),
            _ if ty.is_bytes() => "b\"\"".to_owned(),
            Type::Fixed(element, size) => {
                format!(
                    "[{} for _ in {}({size})]",
                    self.default_value(element),
                    self.builtin("range")
                )
            }
            Type::Array(_) | Type::List(_) => "[]".to_owned(),
            Type::Map(_) => "{}".to_owned(),
            Type::Item(id, _) => match self.generator.model[*id].kind {
                Kind::Enum { .. } => format!("{}._of(0)", self.class(*id)),
                _ => format!("{}()", self.declared(*id, &[])),
            },
            _ => format!("{}()", self.exact(ty)),
        }
    }

    pub(super) fn value(&self, ty: &Type, value: &Value) -> String {
        match (ty.non_null(), value) {
            (_, Value::Boolean(truth)) => if *truth { "True" } else { "False" }.to_owned(),
            (Type::Char, Value::Integer(unit)) => text::literal(u32::try_from(*unit)),
            (_, Value::Integer(number)) => number.to_string(),
            // What it is once it has travelled, so that it still equals itself.
            #[expect(clippy::cast_possible_truncation, reason = "a float holds the nearest value")]
            (Type::Float, Value::Float(number)) => format!("{:?}", f64::from(*number as f32)),
            (_, Value::Float(number)) => format!("{number:?}"),
            (_, Value::String(string)) => text::string(string),
            (_, Value::Enumerator(id, index)) => {
                let names = &self.generator.layout.items[id.0].names;
                format!("{}.{}", self.class(*id), names.members[*index])
            }
            (ty, Value::Array(values)) if ty.is_bytes() => {
                let escape = |value: &Value| match value {
                    Value::Integer(byte) => format!("\\x{:02x}", byte.rem_euclid(256)),
                    _ => String::new(),
                };
                format!("b\"{}\"", values.iter().map(escape).collect::<String>())
            }
            (ty, Value::Array(values)) => {
                let values = values.iter().map(|value| self.value(&ty.parts()[0], value));
                format!("[{}]", values.collect::<Vec<_>>().join(", "))
            }
        }
    }
}
