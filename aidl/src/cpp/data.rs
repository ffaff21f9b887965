//! Writes parcelables, unions and enums, and what every class starts with.
//!
//! A type only lists its fields. The templates of `bindery.hpp` write, read, compare and print them.

use super::layout::is_defined;
use super::text::{CppText, deprecation, string_literal};
use super::types::{Scope, angle_brackets, integer, template_head};
use crate::generate::Writer;
use crate::model::{Enumerator, Field, Kind, Type, Value};

/// The aliases of a class's nested types, and its constants.
pub(super) fn nested_types_and_constants(out: &mut Writer, scope: &Scope<'_>) {
    for nested in &scope.placed.nested {
        let (alias, name) = (&nested.alias, scope.declared_name(nested.id));
        let count = if is_defined(&scope.model[nested.id]) {
            scope.model[nested.id].parameters.len()
        } else {
            0
        };
        let parameters = Vec::from_iter((0..count).map(|index| format!("_aidl_{index}")));
        let (head, arguments) = (template_head(&parameters), angle_brackets(&parameters));
        out.line(format!("{head}using {alias} = {name}{arguments};"));
        if matches!(scope.model[nested.id].kind, Kind::Interface(_)) {
            out.line(format!("using {} = ::bindery::BnInterface<{name}>;", nested.service));
        }
    }
    for (name, constant) in scope.placed.constants.iter().zip(&scope.item.constants) {
        let declaration = match &constant.value {
            Value::String(text) => format!("char {name}[] = {}", string_literal(&**text)),
            value => format!(
                "{} {name} = {}",
                scope.spell(&constant.ty),
                scope.value(&constant.ty, value)
            ),
        };
        out.doc(&constant.doc);
        out.line(format!("{}static constexpr {declaration};", deprecation(&constant.doc)));
    }
    if !scope.placed.nested.is_empty() || !scope.placed.constants.is_empty() {
        out.gap();
    }
}

fn identity(out: &mut Writer, scope: &Scope<'_>) {
    let descriptor = string_literal(&scope.item.qualified);
    out.line(format!("static constexpr const char* _aidl_descriptor = {descriptor};"));
    out.line(format!("static constexpr auto _aidl_stability = {};", stability(scope)));
}

fn stability(scope: &Scope<'_>) -> &'static str {
    if scope.item.is_vintf { "::bindery::Stability::Vintf" } else { "::bindery::Stability::Local" }
}

/// A `bindery::detail::Field`.
fn field_info(scope: &Scope<'_>, field: &Field) -> String {
    let is_null_box = field.is_indirect && matches!(field.ty, Type::Nullable(_));
    let or_null = is_null_box || scope.allows_null_pointers(&field.ty);
    let is_required = field.default.is_none() && !scope.model.has_default(&field.ty);
    format!("{{\"{}\", {or_null}, {is_required}}}", field.name)
}

/// What the source gives, unless the type starts so anyway. Its elements may not be defined yet.
fn default_value(scope: &Scope<'_>, field: &Field) -> Option<String> {
    match (&field.ty, field.default.as_ref()?) {
        (Type::Array(_) | Type::List(_), Value::Array(values)) if values.is_empty() => None,
        (ty, value) => Some(scope.value(ty, value)),
    }
}

/// Whether it is a box that starts with its type's default in it.
fn is_filled_box(scope: &Scope<'_>, field: &Field) -> bool {
    let is_nullable = matches!(field.ty, Type::Nullable(_));
    field.is_indirect && !is_nullable && scope.model.has_default(&field.ty)
}

fn initializer(scope: &Scope<'_>, field: &Field) -> String {
    match (&field.ty, default_value(scope, field)) {
        (_, Some(value)) => format!(" = {value}"),
        _ if is_filled_box(scope, field) => "{::std::in_place}".to_owned(),
        (Type::Holder, _) => format!(" = ::bindery::ParcelableHolder({})", stability(scope)),
        (Type::Fixed(..) | Type::Parameter(_), _) => "{}".to_owned(),
        (ty, _) if scope.is_scalar(ty) => "{}".to_owned(),
        _ => String::new(),
    }
}

pub(super) fn parcelable(out: &mut Writer, scope: &Scope<'_>, fields: &[Field]) {
    let members = || scope.placed.members.iter().zip(fields);
    out.doc(&scope.item.doc);
    out.open(format!("{}struct {} {{", scope.template_head(), scope.placed.name));
    nested_types_and_constants(out, scope);
    for (name, field) in members() {
        out.doc(&field.doc);
        out.line(format!("{} {name}{};", scope.field_type(field), initializer(scope, field)));
    }
    out.gap();
    // A template, so that only those who print it compile that.
    out.line(format!("template <class _aidl_Self = {}>", scope.placed.name));
    out.line("::std::string toString() const { return ::bindery::toString<_aidl_Self>(*this); }");
    out.gap();
    identity(out, scope);
    out.line("template <class _aidl_Visit, class... _aidl_Self>");
    if fields.is_empty() {
        out.line("static void _aidl_fields(_aidl_Visit&, _aidl_Self&...) {}");
    } else {
        out.open("static void _aidl_fields(_aidl_Visit& _aidl_visit, _aidl_Self&... _aidl_self) {");
        for (name, field) in members() {
            out.line(format!("_aidl_visit({}, _aidl_self.{name}...);", field_info(scope, field)));
        }
        out.end(1);
    }
    out.close("};");
}

/// The type of a union's tags. If the user has declared a `Tag`, they are plain numbers.
fn tag_type(scope: &Scope<'_>) -> String {
    scope.item.tag.map_or("::std::int32_t".to_owned(), |tag| scope.declared_name(tag))
}

/// The first field's, for a constructor.
fn union_default(scope: &Scope<'_>) -> Option<String> {
    let first = scope.item.fields().first()?;
    if is_filled_box(scope, first) {
        return Some("::std::in_place".to_owned());
    }
    let is_holder = first.ty == Type::Holder;
    default_value(scope, first).or(is_holder.then(|| stability(scope).to_owned()))
}

pub(super) fn union(out: &mut Writer, scope: &Scope<'_>, fields: &[Field]) {
    let (name, tag) = (&scope.placed.name, tag_type(scope));
    let mut arguments = vec![scope.own_type(), tag.clone()];
    arguments.extend(fields.iter().map(|field| scope.field_type(field)));
    out.doc(&scope.item.doc);
    let head = format!("{}class {name} : public ::bindery::Union<", scope.template_head());
    out.commas(&head, &arguments, "> {");
    out.open("public:");
    nested_types_and_constants(out, scope);
    for (index, (name, field)) in scope.placed.members.iter().zip(fields).enumerate() {
        out.doc(&field.doc);
        out.line(format!("static constexpr auto {name} = {tag}{{{index}}};"));
    }
    out.gap();
    if union_default(scope).is_some() {
        out.line(format!("inline {name}();"));
        out.gap();
    }
    identity(out, scope);
    let infos = Vec::from_iter(fields.iter().map(|field| field_info(scope, field)));
    out.list("static constexpr ::bindery::detail::Field _aidl_members[] = {", &infos, "};");
    out.close("};");
}

/// It comes once the types of all fields are defined.
pub(super) fn union_constructor(out: &mut Writer, scope: &Scope<'_>) {
    let Some(value) = union_default(scope) else { return };
    let (head, name) = (scope.template_head(), &scope.placed.name);
    let first = scope.field_type(&scope.item.fields()[0]);
    out.open(format!("{head}inline {}::{name}() {{", scope.own_type()));
    out.line(format!("this->_aidl_start({first}({value}));"));
    out.end(1);
}

pub(super) fn enumeration(
    out: &mut Writer,
    scope: &Scope<'_>,
    backing: &Type,
    enumerators: &[Enumerator],
) {
    let name = &scope.placed.name;
    let members = || scope.placed.members.iter().zip(enumerators);
    out.doc(&scope.item.doc);
    out.open(format!("enum class {name} : {} {{", scope.spell(backing)));
    for (name, enumerator) in members() {
        out.doc(&enumerator.doc);
        out.line(format!(
            "{name} {}= {},",
            deprecation(&enumerator.doc),
            integer(enumerator.value)
        ));
    }
    out.close("};");
    out.gap();
    let array =
        format!("::std::array<::bindery::detail::Enumerator<{name}>, {}>", enumerators.len());
    out.open(format!("constexpr {array} _aidl_enumerators({name}) {{"));
    let named = Vec::from_iter(
        members().map(|(member, it)| format!("{{{name}::{member}, \"{}\"}}", it.name)),
    );
    match named.is_empty() {
        true => out.line("return {};"),
        false => out.list("return {{", &named, "}};"),
    }
    out.end(1);
}
