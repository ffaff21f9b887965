//! What can only be known of all types together: which contain themselves, and which have a default.
//! Chains of types can be of any length, so nothing here recurses from item to item.

use super::Checker;
use crate::graph::components;
use crate::model::{AndroidType, Direction, Field, ItemId, Kind, Model, Type};

impl Checker<'_> {
    pub(super) fn analyse(&mut self, model: &mut Model) {
        self.refuse_endless_types(model);
        mark_recursive_fields(model);
        settle_defaults(model);
        make_out_arguments_creatable(model);
    }

    fn refuse_endless_types(&mut self, model: &Model) {
        let edges: Vec<Vec<usize>> = model
            .items
            .iter()
            .map(|item| item.fields().iter().filter_map(|it| always_held(&it.ty)).collect())
            .collect();
        let components = components(&edges);
        for (id, item) in model.iter() {
            let in_cycle = |field: &&Field| {
                always_held(&field.ty).is_some_and(|held| components[held] == components[id.0])
            };
            let Some(field) = item.fields().iter().find(in_cycle) else { continue };
            let declaration = self.declaration(id);
            let written = declaration.fields.iter().find(|it| it.name.text == field.name);
            let span = written.map_or(declaration.name.span, |written| written.ty.span);
            self.problems
                .error(span, format!("`{}` contains itself through `{}`", item.name(), field.name))
                .help("break the cycle: make a field in it `@nullable`, or an array");
        }
    }
}

/// The item of which every value of `ty` holds one.
fn always_held(ty: &Type) -> Option<usize> {
    match ty {
        Type::Item(id, _) => Some(id.0),
        Type::Fixed(element, _) => always_held(element),
        _ => None,
    }
}

/// The items that a value of `ty` may hold without a pointer in between.
pub(crate) fn held_inline(ty: &Type, held: &mut Vec<usize>) {
    if let Type::Item(id, _) = ty {
        held.push(id.0);
    }
    if matches!(ty, Type::Item(..) | Type::Fixed(..) | Type::Nullable(_)) {
        ty.parts().iter().for_each(|part| held_inline(part, held));
    }
}

fn mark_recursive_fields(model: &mut Model) {
    let held_by = |field: &Field| {
        let mut held = Vec::new();
        if !field.is_indirect {
            held_inline(&field.ty, &mut held);
        }
        held
    };
    let edges: Vec<Vec<usize>> =
        model.items.iter().map(|item| item.fields().iter().flat_map(held_by).collect()).collect();
    let components = components(&edges);
    for (index, item) in model.items.iter_mut().enumerate() {
        let (Kind::Parcelable(fields) | Kind::Union(fields)) = &mut item.kind else { continue };
        for field in fields {
            // Every cycle that is left passes through a null or a type argument: it breaks there.
            let certain = always_held(&field.ty);
            let closes = |held: &usize| components[*held] == components[index];
            let mut held = held_by(field).into_iter().skip(usize::from(certain.is_some()));
            field.is_indirect |= held.any(|held| closes(&held));
        }
    }
}

fn settle_defaults(model: &mut Model) {
    let assumed = model.items.iter().map(|item| item.has_default).collect();
    let settled = model.settle(assumed, |known, id, index| {
        let (item, field) = (&model[id], &model[id].fields()[index]);
        // A union starts as its first field.
        let is_unused = index > 0 && matches!(item.kind, Kind::Union(_));
        let is_given = field.default.is_some();
        known[id.0] && (is_unused || is_given || has_default(&field.ty, &|id| known[id.0]))
    });
    for (item, has_default) in model.items.iter_mut().zip(settled) {
        item.has_default = has_default;
    }
}

fn has_default(ty: &Type, of_item: &dyn Fn(ItemId) -> bool) -> bool {
    match ty {
        Type::Binder
        | Type::FileDescriptor
        | Type::SharedBuffer
        | Type::StreamSender(_)
        | Type::StreamReceiver(_)
        | Type::Topic(_)
        | Type::Android(AndroidType::PendingIntent | AndroidType::Messenger)
        | Type::Parameter(_) => false,
        Type::Fixed(element, _) => has_default(element, of_item),
        Type::Item(id, _) => of_item(*id),
        _ => true,
    }
}

impl Model {
    /// Whether a field of this type has a value when the sender gave none.
    pub fn has_default(&self, ty: &Type) -> bool {
        has_default(ty, &|id| self[id].has_default)
    }

    /// Finds a property of each item that depends on the items that its fields hold.
    ///
    /// It starts from what is `known`, by item. `narrow` gives what is left of an item's property
    /// after one of its fields, and is asked again until nothing changes.
    pub(crate) fn settle<P: PartialEq>(
        &self,
        mut known: Vec<P>,
        narrow: impl Fn(&[P], ItemId, usize) -> P,
    ) -> Vec<P> {
        let mut users: Vec<Vec<(ItemId, usize)>> = vec![Vec::new(); self.items.len()];
        let mut pending = Vec::new();
        for (id, item) in self.iter() {
            for (index, field) in item.fields().iter().enumerate() {
                pending.push((id, index));
                field.ty.walk(&mut |ty| {
                    if let Type::Item(used, _) = ty {
                        users[used.0].push((id, index));
                    }
                });
            }
        }
        while let Some((id, index)) = pending.pop() {
            let left = narrow(&known, id, index);
            if left != known[id.0] {
                known[id.0] = left;
                pending.extend(&users[id.0]);
            }
        }
        known
    }

    fn creatable(&self, ty: &Type) -> Type {
        match ty {
            Type::Array(element) => Type::Array(Box::new(self.creatable(element))),
            Type::Fixed(element, size) => Type::Fixed(Box::new(self.creatable(element)), *size),
            Type::Nullable(inner) if matches!(**inner, Type::Array(_)) => {
                Type::Nullable(Box::new(self.creatable(inner)))
            }
            _ if self.has_default(ty) => ty.clone(),
            _ => Type::Nullable(Box::new(ty.clone())),
        }
    }
}

/// The callee makes the first value of an `out` argument, so what has no default starts as null.
fn make_out_arguments_creatable(model: &mut Model) {
    for index in 0..model.items.len() {
        let Kind::Interface(interface) = &mut model.items[index].kind else { continue };
        let mut methods = std::mem::take(&mut interface.methods);
        for argument in methods.iter_mut().flat_map(|method| &mut method.arguments) {
            if argument.direction == Direction::Out {
                argument.ty = model.creatable(&argument.ty);
            }
        }
        if let Kind::Interface(interface) = &mut model.items[index].kind {
            interface.methods = methods;
        }
    }
}
