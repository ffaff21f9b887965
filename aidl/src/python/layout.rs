//! Gives each item its module, the class around it and its Python names.

use std::collections::{BTreeMap, HashMap};

use super::names::{Names, Namespace};
use crate::generate::{camel_case, snake_case};
use crate::model::{ItemId, Kind, Model};

/// The module for types without a package.
const NO_PACKAGE: &str = "default_package";

#[derive(Debug, Default)]
pub(super) struct Module<'a> {
    /// The parts of its name in Python.
    pub(super) path: Vec<String>,
    /// By the AIDL name.
    children: BTreeMap<&'a str, usize>,
    /// Those that are in no class.
    pub(super) items: Vec<ItemId>,
    /// Its modules and classes.
    pub(super) names: Namespace,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Placed {
    pub(super) module: usize,
    pub(super) parent: Option<ItemId>,
    pub(super) nested: Vec<ItemId>,
    /// The name of its class: for an interface, the one that a blocking service extends.
    pub(super) class: String,
    pub(super) interface: InterfaceClasses,
    pub(super) names: Names,
}

#[derive(Clone, Debug, Default)]
pub(super) struct InterfaceClasses {
    pub(super) async_service: String,
    pub(super) proxy: String,
    pub(super) async_proxy: String,
}

#[derive(Debug)]
pub(super) struct Layout<'a> {
    /// The root, which is no module of Python's, comes first, and each before those inside it.
    pub(super) modules: Vec<Module<'a>>,
    /// Indexed like the model's items.
    pub(super) items: Vec<Placed>,
}

impl<'a> Layout<'a> {
    pub(super) fn new(model: &'a Model) -> Layout<'a> {
        let placed = |item| Placed { names: Names::of(item), ..Placed::default() };
        let root = Module { names: Namespace::of_top_level(), ..Module::default() };
        let mut layout =
            Layout { modules: vec![root], items: model.items.iter().map(placed).collect() };
        layout.place_items(model);
        for module in 0..layout.modules.len() {
            layout.name_modules(module);
            let Module { items, names, .. } = &mut layout.modules[module];
            name_classes(model, items, names, &mut layout.items);
        }
        for parent in 0..layout.items.len() {
            let nested = layout.items[parent].nested.clone();
            let mut names = std::mem::take(&mut layout.items[parent].names.namespace);
            name_classes(model, &nested, &mut names, &mut layout.items);
            layout.items[parent].names.namespace = names;
        }
        layout
    }

    fn place_items(&mut self, model: &'a Model) {
        let mut classes: HashMap<&str, ItemId> = HashMap::new();
        let mut items: Vec<_> = model.iter().collect();
        // A type then comes before those inside it.
        items.sort_by_key(|(_, item)| &item.qualified);
        for (id, item) in items {
            let outer = item.qualified.rsplit_once('.').map(|(outer, _)| outer);
            if let Some(&parent) = outer.and_then(|outer| classes.get(outer)) {
                self.items[parent.0].nested.push(id);
                self.items[id.0].parent = Some(parent);
                self.items[id.0].module = self.items[parent.0].module;
            } else {
                let parts = outer.unwrap_or(NO_PACKAGE).split('.');
                let module = parts.fold(0, |parent, part| self.child(parent, part));
                self.modules[module].items.push(id);
                self.items[id.0].module = module;
            }
            if matches!(item.kind, Kind::Interface(_) | Kind::Parcelable(_) | Kind::Union(_)) {
                classes.insert(&item.qualified, id);
            }
        }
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
        let mut children = Vec::from_iter(self.modules[parent].children.clone());
        children.sort_by_cached_key(|(name, _)| snake_case(name) != *name);
        for (name, child) in children {
            let mut path = self.modules[parent].path.clone();
            path.push(self.modules[parent].names.snake(name));
            self.modules[child].path = path;
        }
    }

    /// The way from the top of an item's module to `class`, which stands beside that item.
    pub(super) fn path_beside(&self, id: ItemId, class: &str) -> String {
        let mut parts = vec![class];
        let mut inner = id;
        while let Some(parent) = self.items[inner.0].parent {
            parts.push(&self.items[parent.0].class);
            inner = parent;
        }
        parts.reverse();
        parts.join(".")
    }
}

/// Declared names come before derived ones, so a parcelable `FooProxy` keeps its name.
fn name_classes(model: &Model, ids: &[ItemId], names: &mut Namespace, items: &mut [Placed]) {
    let mut ids = ids.to_vec();
    ids.sort_by_cached_key(|id| camel_case(model[*id].name()) != model[*id].name());
    for id in &ids {
        items[id.0].class = names.camel(model[*id].name());
    }
    for id in ids.iter().filter(|id| matches!(model[**id].kind, Kind::Interface(_))) {
        let service = items[id.0].class.trim_end_matches('_');
        let has_prefix = matches!(service.as_bytes(), [b'I', b'A'..=b'Z', ..]);
        let base = &service[usize::from(has_prefix)..];
        items[id.0].interface = InterfaceClasses {
            async_service: names.camel(&format!("{service}Async")),
            proxy: names.camel(&format!("{base}Proxy")),
            async_proxy: names.camel(&format!("{base}AsyncProxy")),
        };
    }
}
