//! What can only be known of all types together: which contain themselves, and which traits each
//! can implement. Chains of types can be of any length, so nothing here recurses from item to item.

use super::Checker;
use crate::model::{AndroidType, Direction, Field, ItemId, Kind, Model, Traits, Type};

impl Checker<'_> {
    pub(super) fn analyse(&mut self, model: &mut Model) {
        self.refuse_endless_types(model);
        box_recursive_fields(model);
        settle_traits(model);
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
fn held_inline(ty: &Type, held: &mut Vec<usize>) {
    if let Type::Item(id, _) = ty {
        held.push(id.0);
    }
    if matches!(ty, Type::Item(..) | Type::Fixed(..) | Type::Nullable(_)) {
        ty.parts().iter().for_each(|part| held_inline(part, held));
    }
}

fn box_recursive_fields(model: &mut Model) {
    let held_by = |field: &Field| {
        let mut held = Vec::new();
        if !field.boxed {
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
            field.boxed |= held.any(|held| closes(&held));
        }
    }
}

/// Numbers the strongly connected components of a graph, by Kosaraju's method.
fn components(edges: &[Vec<usize>]) -> Vec<usize> {
    let mut finished = Vec::with_capacity(edges.len());
    let mut visited = vec![false; edges.len()];
    let mut reversed = vec![Vec::new(); edges.len()];
    for root in 0..edges.len() {
        if std::mem::replace(&mut visited[root], true) {
            continue;
        }
        let mut stack = vec![(root, edges[root].iter())];
        while let Some((node, targets)) = stack.last_mut() {
            let Some(&target) = targets.next() else {
                finished.push(*node);
                stack.pop();
                continue;
            };
            reversed[target].push(*node);
            if !std::mem::replace(&mut visited[target], true) {
                stack.push((target, edges[target].iter()));
            }
        }
    }
    let mut components = vec![usize::MAX; edges.len()];
    for root in finished.into_iter().rev() {
        let mut stack = vec![root];
        while let Some(node) = stack.pop() {
            if components[node] == usize::MAX {
                components[node] = root;
                stack.extend(&reversed[node]);
            }
        }
    }
    components
}

/// Starts from all traits and takes away what a field lacks, until nothing changes.
fn settle_traits(model: &mut Model) {
    let mut users: Vec<Vec<(ItemId, usize)>> = vec![Vec::new(); model.items.len()];
    let mut pending = Vec::new();
    for (id, item) in model.iter() {
        for (index, field) in item.fields().iter().enumerate() {
            pending.push((id, index));
            field.ty.walk(&mut |ty| {
                if let Type::Item(used, _) = ty {
                    users[used.0].push((id, index));
                }
            });
        }
    }
    for item in &mut model.items {
        item.traits = match item.kind {
            Kind::Interface(_) | Kind::OpaqueInterface => Traits::EQ,
            Kind::Opaque => Traits::DEFAULT,
            Kind::Mapped(_) => Traits::NONE,
            // A type that is not `Copy` itself keeps those that hold it from being so.
            Kind::Parcelable(_) | Kind::Union(_) => {
                item.requested.with(Traits::DEFAULT).with(Traits::EQ)
            }
            Kind::Enum { .. } => Traits::ALL,
        };
    }
    while let Some((id, index)) = pending.pop() {
        let item = &model[id];
        let field = &item.fields()[index];
        let mut allowed = model.traits(&field.ty);
        if field.boxed {
            allowed = allowed.without(Traits::COPY);
        }
        if field.default.is_some() || index > 0 && matches!(item.kind, Kind::Union(_)) {
            allowed = allowed.with(Traits::DEFAULT);
        }
        if !allowed.has(item.traits) {
            model.items[id.0].traits = item.traits.common(allowed);
            pending.extend(&users[id.0]);
        }
    }
}

impl Model {
    /// Whether a field of this type has a value when the sender gave none.
    pub fn has_default(&self, ty: &Type) -> bool {
        self.traits(ty).has(Traits::DEFAULT)
    }

    pub(crate) fn traits(&self, ty: &Type) -> Traits {
        match ty {
            Type::Boolean | Type::Byte | Type::Char | Type::Int | Type::Long => Traits::ALL,
            Type::Float | Type::Double => Traits::ALL.without(Traits::EQ).without(Traits::ORD),
            Type::String => Traits::ALL.without(Traits::COPY),
            Type::Android(AndroidType::ComponentName | AndroidType::Uri) => {
                Traits::ALL.without(Traits::COPY)
            }
            Type::Binder
            | Type::FileDescriptor
            | Type::SharedBuffer
            | Type::Android(AndroidType::PendingIntent | AndroidType::Messenger) => Traits::EQ,
            Type::StreamSender(_) | Type::StreamReceiver(_) => Traits::NONE,
            Type::Holder | Type::Dynamic | Type::Android(_) => Traits::DEFAULT,
            Type::Array(element) | Type::List(element) | Type::Map(element) => {
                self.traits(element).with(Traits::DEFAULT).without(Traits::COPY)
            }
            Type::Fixed(element, _) => self.traits(element),
            Type::Nullable(inner) => self.traits(inner).with(Traits::DEFAULT),
            Type::Item(id, arguments) => {
                arguments.iter().fold(self[*id].traits, |traits, argument| {
                    traits.common(self.traits(argument).with(Traits::DEFAULT))
                })
            }
            Type::Parameter(_) => Traits::ALL.without(Traits::DEFAULT),
        }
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
