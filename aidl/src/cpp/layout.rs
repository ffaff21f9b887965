//! Gives each item its C++ names and its header.
//!
//! C++ cannot declare a nested class ahead, so AIDL's nested types lie in a namespace of their own,
//! and their parent has aliases for them. Files that import each other share one header, in which
//! the types are defined in an order that works.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::ops::Index;

use super::names::{Names, escape};
use crate::check::held_inline;
use crate::graph::{components, targets_first};
use crate::model::{Item, ItemId, Kind, Model, Type, last_part};

/// What a union has besides its fields.
const UNION_MEMBERS: [&str; 5] = ["make", "get", "getIf", "getTag", "set"];
/// The virtual methods that a service has besides its own.
const INTERFACE_MEMBERS: [&str; 2] = ["asBinder", "onDump"];

#[derive(Clone, Debug, Default)]
pub(super) struct Placed {
    /// Without the leading `::`.
    pub(super) namespace: String,
    pub(super) name: String,
    /// For an interface, what its services derive from.
    pub(super) service: String,
    /// The class that has an alias for it, and that alias.
    pub(super) parent: Option<(ItemId, String)>,
    pub(super) nested: Vec<Nested>,
    pub(super) constants: Vec<String>,
    /// Its fields, methods or enumerators.
    pub(super) members: Vec<String>,
    pub(super) parameters: Vec<String>,
    /// All of those.
    pub(super) taken: Names,
    /// Its index in [`Layout::headers`].
    pub(super) header: usize,
}

#[derive(Clone, Debug)]
pub(super) struct Nested {
    pub(super) id: ItemId,
    pub(super) alias: String,
    pub(super) service: String,
}

#[derive(Debug, Default)]
pub(super) struct Header {
    /// The types that are not nested, by name. The first has the code; the others' headers include it.
    pub(super) roots: Vec<ItemId>,
    /// Each comes after those that it holds.
    pub(super) items: Vec<ItemId>,
    /// The types of other headers that these use, or those that they are nested in.
    pub(super) imports: BTreeSet<ItemId>,
}

#[derive(Debug)]
pub(super) struct Layout {
    items: Vec<Placed>,
    pub(super) headers: Vec<Header>,
}

impl Index<ItemId> for Layout {
    type Output = Placed;

    fn index(&self, id: ItemId) -> &Placed {
        &self.items[id.0]
    }
}

impl Layout {
    pub(super) fn new(model: &Model) -> Layout {
        // The result must not depend on the order in which the files were read.
        let by_name: BTreeMap<_, _> = model.iter().map(|(id, it)| (&*it.qualified, id)).collect();
        let items = vec![Placed::default(); model.items.len()];
        let mut layout = Layout { items, headers: Vec::new() };
        layout.name_items(model, &by_name);
        by_name.values().for_each(|id| layout.name_members(model, *id));
        layout.fill_headers(model, &Vec::from_iter(by_name.into_values()));
        layout
    }

    /// Declared names come before derived ones, so a parcelable `BnFoo` keeps its name.
    fn name_items(&mut self, model: &Model, by_name: &BTreeMap<&str, ItemId>) {
        let mut namespaces: HashMap<String, Names> = HashMap::new();
        for (qualified, &id) in by_name {
            let mut namespace = "aidl".to_owned();
            let mut outer = None;
            for (end, _) in qualified.match_indices('.') {
                let part = last_part(&qualified[..end]);
                outer = by_name.get(&qualified[..end]).copied();
                namespace += "::";
                namespace += &outer.map_or_else(|| escape(part), |_| format!("_aidl_in_{part}"));
            }
            if let Some(outer) = outer.filter(|outer| is_class(&model[*outer])) {
                let (alias, service) = Default::default();
                self.items[outer.0].nested.push(Nested { id, alias, service });
            }
            let name = namespaces.entry(namespace.clone()).or_default().claim(model[id].name());
            (self.items[id.0].namespace, self.items[id.0].name) = (namespace, name);
        }
        for id in by_name.values().filter(|id| matches!(model[**id].kind, Kind::Interface(_))) {
            let placed = &mut self.items[id.0];
            let names = namespaces.entry(placed.namespace.clone()).or_default();
            placed.service = names.claim(&service_name(&model[*id]));
        }
    }

    fn name_members(&mut self, model: &Model, id: ItemId) {
        let (item, placed) = (&model[id], &mut self.items[id.0]);
        let (reserved, members): (&[&str], Vec<&String>) = match &item.kind {
            Kind::Interface(it) => {
                (&INTERFACE_MEMBERS, it.methods.iter().map(|it| &it.name).collect())
            }
            Kind::Union(fields) => (&UNION_MEMBERS, fields.iter().map(|it| &it.name).collect()),
            Kind::Parcelable(fields) => (&[], fields.iter().map(|it| &it.name).collect()),
            _ => (&[], item.enumerators().iter().map(|it| &it.name).collect()),
        };
        let names = &mut placed.taken;
        reserved.iter().for_each(|name| names.reserve(name));
        if is_class(item) {
            names.reserve(&placed.name);
        }
        for nested in &mut placed.nested {
            nested.alias = names.claim(model[nested.id].name());
        }
        placed.constants = item.constants.iter().map(|it| names.claim(&it.name)).collect();
        placed.members = members.into_iter().map(|name| names.claim(name)).collect();
        placed.parameters = item.parameters.iter().map(|name| names.claim(name)).collect();
        for nested in &mut placed.nested {
            if matches!(model[nested.id].kind, Kind::Interface(_)) {
                nested.service = names.claim(&service_name(&model[nested.id]));
            }
        }
        for Nested { id: inner, alias, .. } in placed.nested.clone() {
            self.items[inner.0].parent = Some((id, alias));
        }
    }

    /// The outermost class around it, or itself.
    fn root(&self, mut id: ItemId) -> ItemId {
        while let Some((parent, _)) = self[id].parent {
            id = parent;
        }
        id
    }

    fn fill_headers(&mut self, model: &Model, sorted: &[ItemId]) {
        let used = Vec::from_iter(model.items.iter().map(|item| used_by(model, item)));
        let mut imports = vec![Vec::new(); used.len()];
        for (id, _) in model.iter() {
            imports[self.root(id).0].extend(used[id.0].iter().map(|it| self.root(ItemId(*it)).0));
        }
        let cycles = components(&imports);
        let mut header_of_cycle = HashMap::new();
        // A parent's name sorts before those of its nested types.
        for &id in sorted {
            let (root, next) = (self.root(id), self.headers.len());
            let header = *header_of_cycle.entry(cycles[root.0]).or_insert(next);
            self.headers.resize_with(next.max(header + 1), Header::default);
            self.items[id.0].header = header;
            if id == root {
                let others = imports[id.0].iter().filter(|other| cycles[**other] != cycles[id.0]);
                self.headers[header].imports.extend(others.copied().map(ItemId));
                self.headers[header].roots.push(id);
            }
        }
        // An array's elements may be defined later, which is only done where it must be.
        let in_header = |(id, others): (usize, &Vec<usize>)| {
            let is_here = |other: &usize| self.items[*other].header == self.items[id].header;
            Vec::from_iter(others.iter().copied().filter(is_here))
        };
        let held = Vec::from_iter(model.items.iter().map(held_by));
        let [used, held] =
            [used, held].map(|it| Vec::from_iter(it.iter().enumerate().map(in_header)));
        let preferred = targets_first(&used, sorted.iter().map(|id| id.0));
        for id in targets_first(&held, preferred) {
            self.headers[self.items[id].header].items.push(ItemId(id));
        }
    }
}

/// Whether it is no mere alias of a type of the library's.
pub(super) fn is_defined(item: &Item) -> bool {
    is_class(item) || matches!(item.kind, Kind::Enum { .. })
}

fn is_class(item: &Item) -> bool {
    matches!(item.kind, Kind::Interface(_) | Kind::Parcelable(_) | Kind::Union(_))
}

fn service_name(interface: &Item) -> String {
    let name = interface.name();
    let has_prefix = matches!(name.as_bytes(), [b'I', b'A'..=b'Z', ..]);
    format!("Bn{}", &name[usize::from(has_prefix)..])
}

fn used_by(model: &Model, item: &Item) -> Vec<usize> {
    let mut types = Vec::from_iter(item.fields().iter().map(|field| &field.ty));
    if let Kind::Interface(interface) = &item.kind {
        for method in &interface.methods {
            types.extend(method.arguments.iter().map(|it| &it.ty).chain(&method.result));
        }
    }
    let mut used = Vec::new();
    for ty in types {
        ty.walk(&mut |ty| match ty {
            Type::Item(id, _) if is_defined(&model[*id]) => used.push(id.0),
            _ => {}
        });
    }
    used
}

/// The items that must be complete before it.
fn held_by(item: &Item) -> Vec<usize> {
    let mut held = Vec::new();
    for field in item.fields().iter().filter(|field| !field.is_indirect) {
        held_inline(&field.ty, &mut held);
    }
    held
}
