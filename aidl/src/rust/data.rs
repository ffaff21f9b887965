//! Writes parcelables, unions, enums and constants.

use std::collections::HashSet;

use super::docs::RustDocs;
use super::names::Namespace;
use super::traits::Traits;
use super::types::{Scope, VINTF, angle_brackets, string_literal};
use crate::generate::Writer;
use crate::model::{Enumerator, Field, Type, Value};

pub(super) fn alias(out: &mut Writer, scope: &Scope<'_>, target: &str, note: &str) {
    out.doc(&format!("`{}`. {note}\n\n{}", scope.item.qualified, scope.item.doc));
    out.line(format!("pub type {} = {target};", scope.placed.name));
}

/// Writes the item's constants into an open `impl` block.
pub(super) fn constants(out: &mut Writer, scope: &Scope<'_>, names: &mut Namespace) {
    for constant in &scope.item.constants {
        let (ty, value) = match &constant.value {
            Value::String(text) => ("&'static str".to_owned(), string_literal(text)),
            value => (scope.owned(&constant.ty), scope.value(&constant.ty, value)),
        };
        out.doc(&constant.doc);
        out.line(format!("pub const {}: {ty} = {value};", names.screaming(&constant.name)));
    }
}

/// Starts `impl Trait for Type`, with `bound` on each type parameter.
fn impl_header(scope: &Scope<'_>, implemented: &str, bound: &str) -> String {
    let bounded: Vec<_> = scope.parameters.iter().map(|name| format!("{name}{bound}")).collect();
    let (name, parameters) = (&scope.placed.name, angle_brackets(&scope.parameters));
    format!("impl{} {implemented}{name}{parameters} {{", angle_brackets(&bounded))
}

pub(super) fn open_encode(out: &mut Writer, scope: &Scope<'_>) {
    out.gap();
    out.open(impl_header(scope, "bindery_binder::Encode for ", ": bindery_binder::Encode"));
    out.open("fn encode(&self, parcel: &mut bindery_binder::Parcel) {");
}

pub(super) fn open_decode(out: &mut Writer, scope: &Scope<'_>) {
    out.gap();
    out.open(impl_header(scope, "bindery_binder::Decode for ", ": bindery_binder::Decode"));
    let reader = "reader: &mut bindery_binder::ParcelReader<'_>".to_owned();
    out.open_list("fn decode(", &[reader], ") -> bindery_binder::Result<Self> {");
}

pub(super) fn nullable(out: &mut Writer, scope: &Scope<'_>) {
    out.gap();
    out.line(impl_header(scope, "bindery_binder::Nullable for ", "") + "}");
}

fn parcelable_traits(out: &mut Writer, scope: &Scope<'_>) {
    nullable(out, scope);
    out.gap();
    let bound = ": bindery_binder::Encode + bindery_binder::Decode";
    out.open(impl_header(scope, "bindery_binder::Parcelable for ", bound));
    out.line(format!("const DESCRIPTOR: &'static str = \"{}\";", scope.item.qualified));
    if scope.item.is_vintf {
        out.line(format!("const STABILITY: bindery_binder::Stability = {VINTF};"));
    }
    out.end(1);
}

fn open_default(out: &mut Writer, scope: &Scope<'_>) {
    out.gap();
    out.line("#[allow(clippy::derivable_impls)]");
    out.open(impl_header(scope, &format!("{} for ", scope.std("Default")), ""));
    out.open("fn default() -> Self {");
}

fn derive(out: &mut Writer, scope: &Scope<'_>, with_default: bool) {
    let has = |traits| scope.placed.traits.has(traits);
    let all = [
        ("Clone", true),
        ("Copy", has(Traits::COPY)),
        ("Debug", !is_non_exhaustive(scope)),
        ("Default", with_default),
        ("PartialEq", true),
        ("Eq, Hash", has(Traits::EQ)),
        ("PartialOrd", has(Traits::PARTIAL_ORD)),
        ("Ord", has(Traits::ORD)),
    ];
    let derived: Vec<_> = all.iter().filter(|(_, wanted)| *wanted).map(|(name, _)| *name).collect();
    out.line(format!("#[derive({})]", derived.join(", ")));
}

fn is_non_exhaustive(scope: &Scope<'_>) -> bool {
    scope.item.annotations.has("RustNonExhaustive")
}

fn is_boxed(scope: &Scope<'_>, field: &Field) -> bool {
    field.is_indirect && !scope.needs_serde(&field.ty)
}

fn field_type(scope: &Scope<'_>, field: &Field) -> String {
    if !is_boxed(scope, field) {
        return scope.owned(&field.ty);
    }
    let boxed = format!("{}<{}>", scope.std("Box"), scope.owned(field.ty.non_null()));
    match field.ty {
        Type::Nullable(_) => format!("{}<{boxed}>", scope.std("Option")),
        _ => boxed,
    }
}

fn field_default(scope: &Scope<'_>, field: &Field) -> Option<String> {
    if let Some(value) = &field.default {
        return Some(scope.value(&field.ty, value));
    }
    let value = scope.model.has_default(&field.ty).then(|| scope.default_value(&field.ty))?;
    let needs_box = is_boxed(scope, field) && !Scope::implements_default(&field.ty);
    Some(if needs_box { format!("{}::new({value})", scope.std("Box")) } else { value })
}

/// The type that stands for the type parameters that no field holds, which Rust does not allow.
fn marker_type(scope: &Scope<'_>, fields: &[Field]) -> Option<String> {
    fn mark(ty: &Type, used: &mut [bool]) {
        match ty {
            Type::Parameter(index) => used[*index] = true,
            // That item may only hand it back to this one.
            Type::Item(..) => {}
            _ => ty.parts().iter().for_each(|part| mark(part, used)),
        }
    }
    let mut used = vec![false; scope.parameters.len()];
    fields.iter().for_each(|field| mark(&field.ty, &mut used));
    let unused = scope.parameters.iter().zip(used).filter(|(_, used)| !used);
    let unused: Vec<_> = unused.map(|(name, _)| format!("{name},")).collect();
    (!unused.is_empty())
        .then(|| format!("std::marker::PhantomData<fn() -> ({})>", unused.join(" ")))
}

pub(super) fn parcelable(out: &mut Writer, scope: &Scope<'_>, fields: &[Field]) {
    let mut names = Namespace::default();
    let members: Vec<_> = fields.iter().map(|field| (names.snake(&field.name), field)).collect();
    let marker = marker_type(scope, fields).map(|ty| (names.snake("marker"), ty));
    let reserved = is_non_exhaustive(scope).then(|| names.snake("non_exhaustive"));
    let mut fillers = Vec::new();
    fillers.extend(marker.as_ref().map(|(name, _)| format!("{name}: std::marker::PhantomData,")));
    fillers.extend(reserved.as_ref().map(|name| format!("{name}: (),")));
    let has_default = scope.item.has_default;
    let has_plain_default = |field: &Field| {
        field.default.is_none()
            && Scope::implements_default(&field.ty)
            && !scope.is_vintf_holder(&field.ty)
    };
    let derives_default = scope.parameters.is_empty() && fields.iter().all(has_plain_default);

    out.doc(&scope.item.doc);
    derive(out, scope, has_default && derives_default);
    out.open(format!("pub struct {}{} {{", scope.placed.name, angle_brackets(&scope.parameters)));
    for (name, field) in &members {
        out.doc(&field.doc);
        out.line(format!("pub {name}: {},", field_type(scope, field)));
    }
    if let Some((name, ty)) = &marker {
        out.line("/// Stands for the type parameters that no field holds.");
        out.line(format!("pub {name}: {ty},"));
    }
    if let Some(name) = &reserved {
        // `#[non_exhaustive]` would forbid `..Default::default()` too.
        out.line("#[doc(hidden)]");
        out.line(format!("pub {name}: (),"));
    }
    out.end(1);

    if reserved.is_some() {
        debug_members(out, scope, &members);
    }
    if !scope.item.constants.is_empty() {
        out.gap();
        out.open(impl_header(scope, "", ""));
        constants(out, scope, &mut Namespace::default());
        out.end(1);
    }
    if has_default && !derives_default {
        open_default(out, scope);
        out.open("Self {");
        for (name, field) in &members {
            out.line(format!("{name}: {},", field_default(scope, field).unwrap_or_default()));
        }
        fillers.iter().for_each(|line| out.line(line));
        out.end(3);
    }
    parcelable_codec(out, scope, &members, &fillers);
    parcelable_traits(out, scope);
}

/// A derived `Debug` would show the hidden field.
fn debug_members(out: &mut Writer, scope: &Scope<'_>, members: &[(String, &Field)]) {
    out.gap();
    out.open(impl_header(scope, "std::fmt::Debug for ", ": std::fmt::Debug"));
    out.open("fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {");
    out.line(format!("let fields = &mut formatter.debug_struct(\"{}\");", scope.placed.name));
    for (name, _) in members {
        out.line(format!("fields.field(\"{}\", &self.{name});", name.trim_start_matches("r#")));
    }
    out.line("fields.finish()");
    out.end(2);
}

fn parcelable_codec(
    out: &mut Writer,
    scope: &Scope<'_>,
    members: &[(String, &Field)],
    fillers: &[String],
) {
    let [parcel, reader] = if members.is_empty() { ["_", "_"] } else { ["parcel", "reader"] };
    open_encode(out, scope);
    out.open(format!("parcel.write_sized(|{parcel}| {{"));
    for (name, field) in members {
        out.line(scope.write(&field.ty, &format!("self.{name}"), false));
    }
    out.close("});");
    out.end(2);

    open_decode(out, scope);
    out.open(format!("reader.read_sized(|{reader}| {{"));
    out.open(format!("{}(Self {{", scope.std("Ok")));
    for (name, field) in members {
        let read = scope.read(&field.ty);
        out.line(match field_default(scope, field) {
            Some(default) => {
                format!("{name}: if reader.has_more() {{ {read} }} else {{ {default} }},")
            }
            None => format!("{name}: {read},"),
        });
    }
    fillers.iter().for_each(|line| out.line(line));
    out.close("})");
    out.close("})");
    out.end(2);
}

pub(super) fn union(out: &mut Writer, scope: &Scope<'_>, fields: &[Field]) {
    let mut names = Namespace::default();
    let members: Vec<_> = fields.iter().map(|field| (names.camel(&field.name), field)).collect();
    let marker = marker_type(scope, fields).map(|ty| (names.camel("Marker"), ty));
    let marker_arm =
        marker.as_ref().map(|(name, _)| format!("Self::{name}(never, _) => match *never {{}},"));

    out.doc(&scope.item.doc);
    derive(out, scope, false);
    out.line("#[non_exhaustive]");
    out.open(format!("pub enum {}{} {{", scope.placed.name, angle_brackets(&scope.parameters)));
    for (name, field) in &members {
        out.doc(&field.doc);
        out.line(format!("{name}({}),", field_type(scope, field)));
    }
    if let Some((name, ty)) = &marker {
        out.line("/// Stands for the type parameters that no field holds. It has no values.");
        out.line(format!("{name}(std::convert::Infallible, {ty}),"));
    }
    out.end(1);

    out.gap();
    out.open(impl_header(scope, "", ""));
    constants(out, scope, &mut names);
    if let Some(tag) = scope.item.tag {
        let (tag_type, tags) =
            (scope.owned(&Type::Item(tag, Vec::new())), &scope.layout.items[tag.0]);
        out.gap();
        out.line("/// Which field it holds.");
        out.open(format!("pub fn tag(&self) -> {tag_type} {{"));
        out.open("match self {");
        for ((name, _), tag) in members.iter().zip(&tags.enumerators) {
            out.line(format!("Self::{name}(_) => {tag_type}::{tag},"));
        }
        marker_arm.iter().for_each(|line| out.line(line));
        out.end(2);
    }
    out.end(1);

    let (first_name, first) = &members[0];
    if let Some(default) = field_default(scope, first) {
        open_default(out, scope);
        out.line(format!("Self::{first_name}({default})"));
        out.end(2);
    }
    union_codec(out, scope, &members, marker_arm);
    parcelable_traits(out, scope);
}

fn union_codec(
    out: &mut Writer,
    scope: &Scope<'_>,
    members: &[(String, &Field)],
    marker_arm: Option<String>,
) {
    open_encode(out, scope);
    out.open("parcel.write_sized(|parcel| match self {");
    for (tag, (name, field)) in members.iter().enumerate() {
        out.open(format!("Self::{name}(value) => {{"));
        out.line(format!("parcel.write(&{tag}_i32);"));
        out.line(scope.write(&field.ty, "value", true));
        out.end(1);
    }
    marker_arm.iter().for_each(|line| out.line(line));
    out.close("});");
    out.end(2);

    open_decode(out, scope);
    out.open("reader.read_sized(|reader| match reader.read::<i32>()? {");
    for (tag, (name, field)) in members.iter().enumerate() {
        out.line(format!("{tag} => {}(Self::{name}({})),", scope.std("Ok"), scope.read(&field.ty)));
    }
    out.open("tag => {");
    let union = &scope.item.qualified;
    out.line(format!(
        "let what = format!(\"the union {union} has no field with the tag {{tag}}\");"
    ));
    out.line(format!("{}(bindery_binder::ParcelError::invalid(what).into())", scope.std("Err")));
    out.end(1);
    out.close("})");
    out.end(2);
}

pub(super) fn enumeration(
    out: &mut Writer,
    scope: &Scope<'_>,
    backing: &Type,
    enumerators: &[Enumerator],
) {
    let name = &scope.placed.name;
    let members = || scope.placed.enumerators.iter().zip(enumerators);
    out.doc(&scope.item.doc);
    out.line("#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]");
    out.line(format!("pub struct {name}(pub {});", scope.owned(backing)));

    out.gap();
    out.open(format!("impl {name} {{"));
    for (name, enumerator) in members() {
        out.doc(&enumerator.doc);
        out.line(format!("pub const {name}: Self = Self({});", enumerator.value));
    }
    out.gap();
    out.line("/// The enumerators, in the order of their declaration.");
    out.open("pub const fn enum_values() -> &'static [Self] {");
    out.list("&[", &Vec::from_iter(members().map(|(name, _)| format!("Self::{name}"))), "]");
    out.end(1);
    out.gap();
    out.line("/// The name of the first enumerator with this value. A newer peer may send others.");
    out.open(format!("pub const fn name(self) -> {}<&'static str> {{", scope.std("Option")));
    enumerator_names(out, scope, enumerators, backing);
    out.end(2);

    out.gap();
    out.open(format!("impl std::fmt::Debug for {name} {{"));
    out.open("fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {");
    out.open("match self.name() {");
    out.line(format!("{}(name) => formatter.write_str(name),", scope.std("Some")));
    out.line(format!("{} => write!(formatter, \"{name}({{}})\", self.0),", scope.std("None")));
    out.end(3);

    open_encode(out, scope);
    out.line("parcel.write(&self.0);");
    out.end(2);
    open_decode(out, scope);
    out.line("reader.read().map(Self)");
    out.end(2);
}

pub(super) fn bit_operators(out: &mut Writer, scope: &Scope<'_>) {
    let name = &scope.placed.name;
    for (operation, sign) in [("BitAnd", '&'), ("BitOr", '|'), ("BitXor", '^')] {
        let method = operation.to_ascii_lowercase();
        out.gap();
        out.open(format!("impl std::ops::{operation} for {name} {{"));
        out.line("type Output = Self;");
        out.open(format!("fn {method}(self, other: Self) -> Self {{"));
        out.line(format!("Self(self.0 {sign} other.0)"));
        out.end(2);
        out.gap();
        out.open(format!("impl std::ops::{operation}Assign for {name} {{"));
        out.open(format!("fn {method}_assign(&mut self, other: Self) {{"));
        out.line(format!("self.0 {sign}= other.0;"));
        out.end(2);
    }
    out.gap();
    out.open(format!("impl std::ops::Not for {name} {{"));
    out.line("type Output = Self;");
    out.open("fn not(self) -> Self {");
    out.line("Self(!self.0)");
    out.end(2);
}

fn enumerator_names(out: &mut Writer, scope: &Scope<'_>, all: &[Enumerator], backing: &Type) {
    if all.is_empty() {
        return out.line(scope.std("None"));
    }
    let mut seen = HashSet::new();
    out.open("match self.0 {");
    for Enumerator { name, value, .. } in all.iter().filter(|it| seen.insert(it.value)) {
        out.line(format!("{value} => {}(\"{name}\"),", scope.std("Some")));
    }
    let is_exhaustive = *backing == Type::Byte && seen.len() == 256;
    if !is_exhaustive {
        out.line(format!("_ => {},", scope.std("None")));
    }
    out.end(1);
}
