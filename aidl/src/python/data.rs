//! Writes parcelables, unions, enums and constants.

use super::text::{docstring, string};
use super::types::Scope;
use super::write_item;
use crate::generate::Writer;
use crate::model::{Enumerator, Field, Kind, Type, Value};

/// Starts a class that stands for the scope's item.
pub(super) fn open_class(out: &mut Writer, scope: Scope<'_>, name: &str, base: &str, doc: &str) {
    let mut bases = vec![scope.bindery(base)];
    let parameters = 0..scope.item().parameters.len();
    let variables: Vec<_> = parameters.map(|index| scope.type_variable(index)).collect();
    if !variables.is_empty() {
        bases.push(format!("{}[{}]", scope.library("typing", "Generic"), variables.join(", ")));
    }
    out.open(format!("class {name}({}):", bases.join(", ")));
    if docstring(out, doc) {
        out.gap();
    }
    out.line(format!("__aidl__ = _package.declared({})", string(&scope.item().qualified)));
}

/// Writes the item's constants and the types inside it, into its open class.
pub(super) fn inner_declarations(out: &mut Writer, scope: Scope<'_>) {
    // A dataclass would take a `Final` for a field.
    let is_dataclass = matches!(scope.item().kind, Kind::Parcelable(_));
    let qualifier = if is_dataclass { "ClassVar" } else { "Final" };
    out.gap();
    for (name, constant) in scope.placed().names.constants.iter().zip(&scope.item().constants) {
        let (ty, value) = (scope.exact(&constant.ty), scope.value(&constant.ty, &constant.value));
        out.line(format!("{name}: {}[{ty}] = {value}", scope.library("typing", qualifier)));
        docstring(out, &constant.doc);
    }
    for &id in &scope.placed().nested {
        write_item(out, Scope { id, ..scope });
    }
    out.gap();
}

pub(super) fn parcelable(out: &mut Writer, scope: Scope<'_>, fields: &[Field]) {
    out.line(format!("@{}(slots=True)", scope.library("dataclasses", "dataclass")));
    open_class(out, scope, &scope.placed().class, "Parcelable", &scope.item().doc);
    inner_declarations(out, scope);
    let (mut follows_default, mut is_keyword_only) = (false, false);
    for (name, field) in scope.placed().names.members.iter().zip(fields) {
        let default = default_of(scope, field);
        // Python wants those without a default first, and the order is the file's.
        is_keyword_only |= follows_default && default.is_none();
        follows_default |= default.is_some();
        let initializer = initializer(scope, field, default, is_keyword_only);
        out.line(format!("{name}: {} = {initializer}", scope.exact(&field.ty)));
        docstring(out, &field.doc);
    }
    out.outdent();
}

fn default_of(scope: Scope<'_>, field: &Field) -> Option<String> {
    match &field.default {
        // A type checker would not let the elements be null, unless it is told.
        Some(value @ Value::Array(_)) if matches!(&field.ty, Type::Nullable(it) if !it.is_bytes()) => {
            Some(format!("{}({})", scope.exact(field.ty.non_null()), scope.value(&field.ty, value)))
        }
        Some(value) => Some(scope.value(&field.ty, value)),
        None => {
            scope.generator.model.has_default(&field.ty).then(|| scope.default_value(&field.ty))
        }
    }
}

fn initializer(
    scope: Scope<'_>,
    field: &Field,
    default: Option<String>,
    is_keyword_only: bool,
) -> String {
    // Any other value can be changed, or is of a class that may not have been defined yet.
    let is_literal = match (&field.default, &field.ty) {
        (_, ty) if ty.non_null().is_bytes() => true,
        (Some(value), _) => !matches!(value, Value::Array(_) | Value::Enumerator(..)),
        (None, ty) => ty.is_primitive() || matches!(ty, Type::String | Type::Nullable(_)),
    };
    let mut options = Vec::new();
    match default {
        Some(value) if is_literal && !is_keyword_only => return value,
        Some(value) if is_literal => options.push(format!("default={value}")),
        Some(value) => options.push(format!("default_factory=lambda: {value}")),
        None => {}
    }
    if is_keyword_only {
        options.push("kw_only=True".to_owned());
    }
    format!("{}({})", scope.library("dataclasses", "field"), options.join(", "))
}

pub(super) fn union(out: &mut Writer, scope: Scope<'_>, fields: &[Field]) {
    let names = &scope.placed().names.members;
    let tags: Vec<_> = names.iter().map(|name| string(name)).collect();
    open_class(out, scope, &scope.placed().class, "Union", &scope.item().doc);
    out.list("_fields = [", &tags, "]");
    inner_declarations(out, scope);
    let mut parameters = vec!["self".to_owned(), "*".to_owned()];
    for (name, field) in names.iter().zip(fields) {
        let annotated = format!("{name}: {}", scope.exact(&field.ty));
        out.line(&annotated);
        docstring(out, &field.doc);
        parameters.push(annotated + " = ...");
    }
    out.gap();
    out.open(format!("if {}:", scope.library("typing", "TYPE_CHECKING")));
    out.list("def __init__(", &parameters, ") -> None: ...");
    out.line(format!("@{}", scope.builtin("property")));
    out.list(&format!("def tag(self) -> {}[", scope.library("typing", "Literal")), &tags, "]: ...");
    out.outdent();
    out.outdent();
}

pub(super) fn enumeration(out: &mut Writer, scope: Scope<'_>, enumerators: &[Enumerator]) {
    open_class(out, scope, &scope.placed().class, "Enum", &scope.item().doc);
    out.gap();
    for (name, enumerator) in scope.placed().names.members.iter().zip(enumerators) {
        out.line(format!("{name} = {}", enumerator.value));
        docstring(out, &enumerator.doc);
    }
    out.outdent();
}
