//! Checks parcelables, unions, enums and constants, and what all declarations share.

use super::annotations::doc;
use super::constants::constant_type;
use super::{Checker, builtin};
use crate::diagnostic::closest;
use crate::model::{Constant, Enumerator, Field, ItemId, Kind, Type, last_part};
use crate::syntax::{Declaration, DeclarationKind, Literal, Name, Step, Variable, find_annotation};

impl Checker<'_> {
    pub(super) fn check_declaration(&mut self, id: ItemId, declaration: &Declaration) {
        let Declaration { name, kind, parameters, .. } = declaration;
        let annotations = &declaration.preamble.annotations;
        self.check_annotations(annotations);
        if !matches!(kind, DeclarationKind::Enum) {
            self.forbid_annotation(annotations, "Backing", "an enum");
        }
        if !matches!(kind, DeclarationKind::Parcelable) {
            self.forbid_annotation(annotations, "RustNonExhaustive", "a parcelable with a body");
        }
        if !matches!(kind, DeclarationKind::Interface { .. }) {
            self.forbid_annotation(annotations, "Descriptor", "an interface");
            self.forbid_annotation(annotations, "EnforcePermission", "an interface or a method");
        }
        self.check_unique("type parameter", parameters.iter(), "rename one");
        if let Some(parameter) = parameters.first() {
            if matches!(kind, DeclarationKind::Interface { .. } | DeclarationKind::Enum) {
                self.problems
                    .error(parameter.span, "only a parcelable or a union can be generic")
                    .help("remove the type parameters");
            } else if let Some(nested) = declaration.nested.first() {
                self.problems
                    .error(nested.name.span, "a generic type cannot hold nested types")
                    .help("declare it beside the generic type");
            }
        }
        let Some(parent) = self.symbol(id).parent else { return };
        let is_written = !matches!(kind, DeclarationKind::UnionTag);
        if is_written && last_part(&self.symbol(parent).qualified) == name.text {
            let message = format!("the nested type `{}` has its parent's name", name.text);
            self.problems.error(name.span, message).help("rename one");
        }
    }

    pub(super) fn declared_constants(&mut self, id: ItemId) -> Vec<Constant> {
        let declaration = self.declaration(id);
        self.check_unique(
            "constant",
            declaration.constants.iter().map(|it| &it.name),
            "rename one",
        );
        let indices = 0..declaration.constants.len();
        indices.filter_map(|index| self.constant(id, &declaration, index)).collect()
    }

    fn constant(
        &mut self,
        id: ItemId,
        declaration: &Declaration,
        index: usize,
    ) -> Option<Constant> {
        let written = &declaration.constants[index];
        self.field_type(id, &written.ty)?;
        let Some(ty) = constant_type(declaration, index) else {
            let help = "use `int`, `long`, `byte`, `String` or another primitive";
            return self.refuse(written.ty.span, "a constant cannot have this type", help);
        };
        let operand = self.slot_value((id, index))?;
        let value = self.convert(&operand, &ty, written.name.span)?;
        let doc = doc(&written.doc, &written.ty.annotations);
        Some(Constant { name: written.name.text.clone(), doc, ty, value })
    }

    pub(super) fn fields(&mut self, id: ItemId) -> Vec<Field> {
        let declaration = self.declaration(id);
        self.check_unique("field", declaration.fields.iter().map(|it| &it.name), "rename one");
        declaration.fields.iter().filter_map(|field| self.field(id, field)).collect()
    }

    fn field(&mut self, scope: ItemId, written: &Variable) -> Option<Field> {
        let annotations = &written.ty.annotations;
        self.forbid_annotation(annotations, "EnforcePermission", "an interface or a method");
        let ty = self.field_type(scope, &written.ty)?;
        let default = match &written.value {
            Some(value) => Some(self.evaluate_as(scope, value, &ty)?),
            None => None,
        };
        let nullable = find_annotation(annotations, "nullable");
        let is_indirect = nullable.is_some_and(|nullable| self.flag(scope, nullable, "heap"));
        let doc = doc(&written.doc, annotations);
        Some(Field { name: written.name.text.clone(), doc, ty, default, is_indirect })
    }

    pub(super) fn union_fields(&mut self, id: ItemId) -> Vec<Field> {
        let declaration = self.declaration(id);
        let fields = self.fields(id);
        let Some(written) = declaration.fields.first() else {
            if !declaration.incomplete {
                self.problems.error(declaration.name.span, "a union needs a field").help("add one");
            }
            return fields;
        };
        let first =
            fields.first().filter(|it| it.name == written.name.text && it.default.is_none());
        let example = match first.map(|field| &field.ty) {
            Some(ty) if self.is_enum(ty) => format!("{}.NAME", written.ty.name.text),
            Some(Type::Array(_)) => "{}".to_owned(),
            _ => return fields,
        };
        self.problems
            .error(written.name.span, "a union starts as its first field, which needs a default")
            .help(format!("write `{} = {example}`", written.name.text));
        fields
    }

    pub(super) fn union_tag(&self, id: ItemId) -> Option<ItemId> {
        let tag = *self.by_name.get(&format!("{}.Tag", self.symbol(id).qualified))?;
        matches!(self.symbol(tag).declaration.kind, DeclarationKind::UnionTag).then_some(tag)
    }

    pub(super) fn enumeration(&mut self, id: ItemId) -> Kind {
        let declaration = self.declaration(id);
        if matches!(declaration.kind, DeclarationKind::Enum) {
            let names = declaration.enumerators.iter().map(|it| &it.name);
            self.check_unique("enumerator", names, "rename one");
        }
        let mut enumerators = Vec::new();
        for (index, written) in declaration.enumerators.iter().enumerate() {
            let preamble = &written.preamble;
            self.check_annotations(&preamble.annotations);
            if let Some(integer) = self.slot_value((id, index)).and_then(|it| it.integer()) {
                let name = written.name.text.clone();
                let doc = doc(&preamble.doc, &preamble.annotations);
                enumerators.push(Enumerator { name, doc, value: integer.value });
            }
        }
        Kind::Enum { backing: self.backing(id), enumerators }
    }

    pub(super) fn backing(&mut self, id: ItemId) -> Type {
        if let Some(backing) = self.backings.get(&id) {
            return backing.clone();
        }
        // After an error the widest type avoids a second one for each enumerator.
        let backing = self.declared_backing(&self.declaration(id)).unwrap_or(Type::Long);
        self.backings.insert(id, backing.clone());
        backing
    }

    fn declared_backing(&mut self, declaration: &Declaration) -> Option<Type> {
        if matches!(declaration.kind, DeclarationKind::UnionTag) {
            return Some(Type::Int);
        }
        let Some(annotation) = declaration.annotation("Backing") else { return Some(Type::Byte) };
        let value = self.required(annotation, "type")?;
        match value.steps.as_slice() {
            [(Step::Literal(Literal::String(name)), _)] if name == "byte" => Some(Type::Byte),
            [(Step::Literal(Literal::String(name)), _)] if name == "int" => Some(Type::Int),
            [(Step::Literal(Literal::String(name)), _)] if name == "long" => Some(Type::Long),
            _ => {
                let help = r#"write "byte", "int" or "long""#;
                self.refuse(value.span, "an enum cannot be backed by this type", help)
            }
        }
    }

    pub(super) fn forward_parcelable(
        &mut self,
        id: ItemId,
        rust_type: Option<&Name>,
        has_native_header: bool,
    ) -> Kind {
        let symbol = self.symbol(id);
        let (name, span) = (symbol.qualified.clone(), symbol.declaration.name.span);
        let assumed = symbol.assumed;
        let is_androids = has_native_header
            || symbol.declaration.annotation("RustOnlyStableParcelable").is_some();
        if let Some((key, path)) = self.input.mapped.get_key_value(&name) {
            self.used_mappings.insert(key);
            return Kind::Mapped(path.clone());
        }
        let option = format!("`--map {name}=crate::Type` or `Builder::map_type`");
        let (reason, help) = match rust_type {
            // It then names a crate of Android's tree, written for Android's own Binder library.
            Some(path) if is_androids && !path.text.starts_with("crate::") => {
                ("has a `rust_type` for Android's own back end", option)
            }
            Some(path) => {
                if !is_rust_type(&path.text) {
                    self.problems.error(path.span, "this is not a Rust type").help(RUST_TYPE_HELP);
                }
                return Kind::Mapped(path.text.clone());
            }
            None if assumed => ("is a class of Android's that Bindery lacks", option),
            None => ("has no fields here", format!("`rust_type \"crate::Type\"`, {option}")),
        };
        let mut help = format!("to read and make such values, map it to a serde type with {help}");
        if let Some(similar) = closest(&name, builtin::full_names()).filter(|_| assumed) {
            help = format!("did you mean `{similar}`? If not: {help}");
        }
        let message = format!("`{name}` {reason}, so it is an opaque value that can be passed on");
        self.problems.warning(span, message).help(help);
        Kind::Opaque
    }

    pub(super) fn check_mappings(&mut self) {
        for (name, path) in &self.input.mapped {
            if !is_rust_type(path) {
                let message = format!("`{name}` is mapped to `{path}`, which is not a Rust type");
                self.problems.general(message).help(RUST_TYPE_HELP);
            } else if !self.used_mappings.contains(name.as_str()) {
                self.problems
                    .general(format!("`{name}` is mapped, but no file declares it forward"))
                    .help(
                        "give the full name of a `parcelable Name;` or of an Android class in use",
                    );
            }
        }
    }
}

const RUST_TYPE_HELP: &str = "give a path from a crate's root, such as `crate::model::Point`";

/// Whether `text` is a path with type arguments and nothing more, so that it can stand in code.
fn is_rust_type(text: &str) -> bool {
    let is_identifier = |part: &str| {
        let part = part.strip_prefix("r#").unwrap_or(part);
        part.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
            && part.chars().all(|character| character.is_ascii_alphanumeric() || character == '_')
    };
    let is_path =
        |path: &str| path.strip_prefix("::").unwrap_or(path).split("::").all(is_identifier);
    let mut depth = 0_usize;
    let mut after_closing = false;
    for piece in text.split_inclusive(['<', '>', ',']) {
        let path = piece.trim_end_matches(['<', '>', ',']).trim_matches(' ');
        let fits =
            if after_closing { path.is_empty() && !piece.ends_with('<') } else { is_path(path) };
        if !fits || depth == 0 && piece.ends_with(['>', ',']) {
            return false;
        }
        after_closing = piece.ends_with('>');
        depth = depth + usize::from(piece.ends_with('<')) - usize::from(after_closing);
    }
    depth == 0 && !text.is_empty()
}
