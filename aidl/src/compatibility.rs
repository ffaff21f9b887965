//! Finds the changes between two versions of a set of files that break one for users of the other.
//!
//! Appending is free: methods, fields that have a default, enumerators, constants, whole types.

use std::collections::{HashMap, HashSet};
use std::fmt;

use crate::model::{Field, Interface, ItemId, Kind, Method, Model, Permissions, Type};
use crate::{Builder, Diagnostics};

/// One change that old callers, old services or old code would trip over.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BreakingChange {
    subject: String,
    change: String,
}

impl BreakingChange {
    /// The full name of the type or the member that changed.
    pub fn subject(&self) -> &str {
        &self.subject
    }
}

impl fmt::Display for BreakingChange {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}: {}", self.subject, self.change)
    }
}

/// Lists what keeps `new` from being a compatible change of `old`. Fails if either has errors.
pub fn check_api(old: &Builder, new: &Builder) -> Result<Vec<BreakingChange>, Diagnostics> {
    let (old, new) = (old.checked()?.model, new.checked()?.model);
    let new_ids: HashMap<_, _> = new.iter().map(|(id, item)| (&item.qualified, id)).collect();
    // A union's tags change with its fields, which are reported.
    let tags: HashSet<_> = old.items.iter().filter_map(|item| item.tag).collect();
    let mut changes = Vec::new();
    for (id, item) in old.iter().filter(|(id, _)| !tags.contains(id)) {
        match new_ids.get(&item.qualified) {
            Some(&new_id) => {
                let (old, new) = (Side { model: &old, id }, Side { model: &new, id: new_id });
                Comparison { old, new, changes: &mut changes }.item();
            }
            None => changes.push(BreakingChange {
                subject: item.qualified.clone(),
                change: format!("the {} was removed", kind_name(&item.kind)),
            }),
        }
    }
    Ok(changes)
}

fn kind_name(kind: &Kind) -> &'static str {
    match kind {
        Kind::Interface(_) => "interface",
        Kind::Parcelable(_) => "parcelable",
        Kind::Union(_) => "union",
        Kind::Enum { .. } => "enum",
        Kind::Mapped(_) | Kind::Opaque => "parcelable without fields",
        Kind::OpaqueInterface => "interface without methods",
    }
}

/// One version of an item.
#[derive(Clone, Copy, Debug)]
struct Side<'a> {
    model: &'a Model,
    id: ItemId,
}

impl Side<'_> {
    fn type_name(self, ty: &Type) -> String {
        self.model.type_name(self.id, ty)
    }

    fn result(self, method: &Method) -> String {
        method.result.as_ref().map_or("void".to_owned(), |ty| self.type_name(ty))
    }

    fn arguments(self, method: &Method) -> String {
        let arguments = method.arguments.iter();
        let types =
            arguments.map(|it| format!("{} {}", it.direction.keyword(), self.type_name(&it.ty)));
        format!("({})", types.collect::<Vec<_>>().join(", "))
    }

    /// The field's default, unless that is the one that its type has anyway.
    fn default(self, field: &Field) -> String {
        let text = field.default.as_ref().map(|value| self.model.value_text(&field.ty, value));
        let is_nullable = matches!(field.ty, Type::Nullable(_));
        let is_implied = |text: &String| {
            !is_nullable && matches!(text.as_str(), "0" | "0.0" | "false" | "\"\"" | "{}")
        };
        text.filter(|text| !is_implied(text)).unwrap_or_else(|| "none".to_owned())
    }
}

#[derive(Debug)]
struct Comparison<'a> {
    old: Side<'a>,
    new: Side<'a>,
    changes: &'a mut Vec<BreakingChange>,
}

impl Comparison<'_> {
    /// Reports a change of the member of that name, or of the item itself.
    fn report(&mut self, member: Option<&str>, change: String) {
        let item = &self.old.model[self.old.id].qualified;
        let subject = member.map_or_else(|| item.clone(), |member| format!("{item}.{member}"));
        self.changes.push(BreakingChange { subject, change: crate::source::printable(&change) });
    }

    fn compare<T: PartialEq + fmt::Display>(
        &mut self,
        member: Option<&str>,
        what: &str,
        old: T,
        new: T,
    ) {
        if old != new {
            self.report(member, format!("{what} changed from `{old}` to `{new}`"));
        }
    }

    fn item(&mut self) {
        let (old, new) = (&self.old.model[self.old.id], &self.new.model[self.new.id]);
        self.compare(None, "the kind", kind_name(&old.kind), kind_name(&new.kind));
        self.compare(
            None,
            "the number of type parameters",
            old.parameters.len(),
            new.parameters.len(),
        );
        self.constants();
        match (&old.kind, &new.kind) {
            (Kind::Interface(old), Kind::Interface(new)) => self.interface(old, new),
            (Kind::Parcelable(old), Kind::Parcelable(new)) => {
                self.fields(old, new);
                self.appended_fields(new.get(old.len()..).unwrap_or_default());
            }
            (Kind::Union(old), Kind::Union(new)) => self.fields(old, new),
            (Kind::Enum { backing: old, .. }, Kind::Enum { backing: new, .. }) => {
                let (old, new) = (self.old.type_name(old), self.new.type_name(new));
                self.compare(None, "the backing type", old, new);
                self.enumerators();
            }
            _ => {}
        }
    }

    fn constants(&mut self) {
        let (old, new) = (self.old, self.new);
        let by_name: HashMap<_, _> =
            new.model[new.id].constants.iter().map(|it| (&it.name, it)).collect();
        for before in &old.model[old.id].constants {
            let name = Some(before.name.as_str());
            let Some(after) = by_name.get(&before.name) else {
                self.report(name, "the constant was removed".to_owned());
                continue;
            };
            self.compare(name, "the type", old.type_name(&before.ty), new.type_name(&after.ty));
            let value = new.model.value_text(&after.ty, &after.value);
            self.compare(name, "the value", old.model.value_text(&before.ty, &before.value), value);
        }
    }

    fn enumerators(&mut self) {
        let after = self.new.model[self.new.id].enumerators().iter();
        let values: HashMap<_, _> = after.map(|it| (&it.name, it.value)).collect();
        for before in self.old.model[self.old.id].enumerators() {
            let name = Some(before.name.as_str());
            match values.get(&before.name) {
                Some(value) => self.compare(name, "the value", before.value, *value),
                None => self.report(name, "the enumerator was removed".to_owned()),
            }
        }
    }

    fn interface(&mut self, old: &Interface, new: &Interface) {
        self.compare(None, "the descriptor", &old.descriptor, &new.descriptor);
        let by_name: HashMap<_, _> = new.methods.iter().map(|it| (&it.name, it)).collect();
        for before in &old.methods {
            match by_name.get(&before.name) {
                Some(after) => {
                    self.method(before, after);
                    self.permissions(&before.name, &old.demands(before), &new.demands(after));
                }
                None => self.report(Some(&before.name), "the method was removed".to_owned()),
            }
        }
    }

    fn method(&mut self, before: &Method, after: &Method) {
        let name = Some(before.name.as_str());
        let way = |method: &Method| if method.oneway { "oneway" } else { "two-way" };
        self.compare(name, "the id", before.code - 1, after.code - 1);
        self.compare(name, "the call", way(before), way(after));
        self.compare(name, "the result", self.old.result(before), self.new.result(after));
        self.compare(name, "the arguments", self.old.arguments(before), self.new.arguments(after));
    }

    fn permissions(&mut self, method: &str, held: &[&Permissions], needed: &[&Permissions]) {
        for needed in needed.iter().filter(|needed| !admits(held, needed)) {
            let names = needed.names.join(if needed.any { " or " } else { " and " });
            self.report(Some(method), format!("callers now need {names}"));
        }
    }

    fn fields(&mut self, old: &[Field], new: &[Field]) {
        let by_name: HashMap<_, _> =
            new.iter().enumerate().map(|(at, it)| (&it.name, (at, it))).collect();
        for (position, before) in old.iter().enumerate() {
            let name = Some(before.name.as_str());
            let Some((new_position, after)) = by_name.get(&before.name) else {
                self.report(name, "the field was removed or renamed".to_owned());
                continue;
            };
            self.compare(name, "the position", position + 1, new_position + 1);
            let (old_type, new_type) =
                (self.old.type_name(&before.ty), self.new.type_name(&after.ty));
            self.compare(name, "the type", old_type, new_type);
            self.compare(name, "the default", self.old.default(before), self.new.default(after));
        }
    }

    /// An older sender leaves these out.
    fn appended_fields(&mut self, fields: &[Field]) {
        let model = self.new.model;
        for field in fields.iter().filter(|field| field.default.is_none()) {
            let lacks_zero = matches!(&field.ty, Type::Item(id, _)
                if matches!(model[*id].kind, Kind::Enum { .. })
                    && model[*id].enumerators().iter().all(|it| it.value != 0));
            let advice = match model.has_default(&field.ty) {
                false => "make it `@nullable`",
                true if lacks_zero => "give it one, as its enum has no 0",
                true => continue,
            };
            self.report(Some(&field.name), format!("the new field has no default: {advice}"));
        }
    }
}

/// Whether every caller that passed the checks `held` also passes `needed`.
fn admits(held: &[&Permissions], needed: &Permissions) -> bool {
    let holds_one_of = |names: &[String]| {
        held.iter().any(|held| {
            let is_named = |name| names.contains(name);
            if held.any { held.names.iter().all(is_named) } else { held.names.iter().any(is_named) }
        })
    };
    if needed.any { holds_one_of(&needed.names) } else { needed.names.chunks(1).all(holds_one_of) }
}
