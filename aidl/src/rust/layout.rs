//! Gives each item its module, its Rust names and its traits.
//!
//! Every part of a full name but the last is a module, whether it names a package or a type.

use std::collections::BTreeMap;

use super::Options;
use super::names::Namespace;
use super::traits::{self, Traits};
use crate::generate::{camel_case, snake_case};
use crate::model::{ItemId, Kind, Model};

/// Generated code names these from any module, so no module may hide them.
const RESERVED_MODULES: &[&str] = &["std", "rustfmt", "bindery_binder", "bindery_proto"];

/// The key of the private module for types without a package. No package can have this name.
pub(super) const NO_PACKAGE: &str = "";

#[derive(Debug, Default)]
pub(super) struct Module<'a> {
    /// The Rust names of the modules from the root down to this one.
    pub(super) path: Vec<String>,
    /// By the AIDL name.
    pub(super) children: BTreeMap<&'a str, usize>,
    pub(super) items: Vec<ItemId>,
    pub(super) names: Namespace,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Placed {
    pub(super) module: usize,
    /// The name that values have: for an interface, its proxy.
    pub(super) name: String,
    pub(super) enumerators: Vec<String>,
    pub(super) interface: InterfaceNames,
    pub(super) traits: Traits,
}

#[derive(Clone, Debug, Default)]
pub(super) struct InterfaceNames {
    pub(super) service: String,
    pub(super) async_service: String,
    pub(super) async_proxy: String,
    pub(super) stub: String,
    pub(super) async_stub: String,
    pub(super) info: String,
    /// Only where default implementations are asked for.
    pub(super) default: Option<DefaultNames>,
}

#[derive(Clone, Debug)]
pub(super) struct DefaultNames {
    pub(super) service: String,
    /// The static that holds the implementation.
    pub(super) current: String,
}

#[derive(Debug)]
pub(super) struct Layout<'a> {
    /// The root comes first, and each module before those inside it.
    pub(super) modules: Vec<Module<'a>>,
    /// Indexed like the model's items.
    pub(super) items: Vec<Placed>,
}

impl<'a> Layout<'a> {
    pub(super) fn new(model: &'a Model, options: Options) -> Layout<'a> {
        let unplaced = |traits| Placed { traits, ..Placed::default() };
        let items = traits::settle(model).into_iter().map(unplaced).collect();
        let mut layout = Layout { modules: vec![Module::default()], items };
        for (id, item) in model.iter() {
            let outer = item.qualified.rsplit_once('.').map_or(NO_PACKAGE, |(outer, _)| outer);
            let module = outer.split('.').fold(0, |parent, part| layout.child(parent, part));
            layout.modules[module].items.push(id);
            layout.items[id.0].module = module;
        }
        for module in 0..layout.modules.len() {
            layout.name_modules(module);
            layout.name_items(model, module);
            if options.default_impls {
                layout.name_defaults(model, module);
            }
        }
        layout
    }

    fn child(&mut self, parent: usize, name: &'a str) -> usize {
        let next = self.modules.len();
        let child = *self.modules[parent].children.entry(name).or_insert(next);
        if child == next {
            self.modules.push(Module::default());
        }
        child
    }

    fn name_modules(&mut self, parent: usize) {
        let mut names = Namespace::reserving(RESERVED_MODULES);
        let mut children = Vec::from_iter(self.modules[parent].children.clone());
        children.sort_by_cached_key(|(name, _)| snake_case(name) != *name);
        for (name, child) in children {
            let mut path = self.modules[parent].path.clone();
            path.push(names.snake(name));
            self.modules[child].path = path;
        }
    }

    /// Declared names come before derived ones, so a parcelable `FooProxy` keeps its name.
    fn name_items(&mut self, model: &Model, module: usize) {
        let Module { items, names, .. } = &mut self.modules[module];
        items.sort_by_cached_key(|id| {
            let name = model[*id].name();
            (camel_case(name) != name, name)
        });
        for id in items.iter() {
            let placed = &mut self.items[id.0];
            placed.name = names.camel(model[*id].name());
            let mut members = Namespace::default();
            let enumerators = model[*id].enumerators().iter();
            placed.enumerators = enumerators.map(|it| members.screaming(&it.name)).collect();
        }
        for id in items.iter().filter(|id| matches!(model[**id].kind, Kind::Interface(_))) {
            let placed = &mut self.items[id.0];
            let service = placed.name.clone();
            let has_prefix = matches!(service.as_bytes(), [b'I', b'A'..=b'Z', ..]);
            let base = service[usize::from(has_prefix)..].trim_end_matches('_');
            placed.name = names.camel(&format!("{base}Proxy"));
            placed.interface = InterfaceNames {
                async_service: names.camel(&format!("{service}Async")),
                async_proxy: names.camel(&format!("{base}AsyncProxy")),
                stub: names.camel(&format!("{base}Stub")),
                async_stub: names.camel(&format!("{base}AsyncStub")),
                info: names.screaming(&format!("{base}_INFO")),
                service,
                default: None,
            };
        }
    }

    /// These come last, so that the option renames nothing.
    fn name_defaults(&mut self, model: &Model, module: usize) {
        let Module { items, names, .. } = &mut self.modules[module];
        for id in items.iter().filter(|id| matches!(model[**id].kind, Kind::Interface(_))) {
            let interface = &mut self.items[id.0].interface;
            let wanted = format!("{}Default", interface.service.trim_end_matches('_'));
            let (service, current) =
                (names.camel(&wanted), names.screaming(&format!("{wanted}_IMPL")));
            interface.default = Some(DefaultNames { service, current });
        }
    }

    /// The path by which the module `from` names an item.
    pub(super) fn path(&self, from: usize, id: ItemId) -> String {
        let placed = &self.items[id.0];
        let (from, to) = (&self.modules[from].path, &self.modules[placed.module].path);
        let shared = from.iter().zip(to).take_while(|(from, to)| from == to).count();
        let mut path = "super::".repeat(from.len() - shared);
        for module in &to[shared..] {
            path += module;
            path += "::";
        }
        path + &placed.name
    }
}
