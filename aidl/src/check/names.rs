//! Says what the name of a type stands for.
//!
//! The order is: keywords, type parameters, nested types from the inside out, imports, the file's
//! package, full names, built-in classes, and last the classes of Android's framework.

use std::rc::Rc;

use super::builtin::{self, Builtin};
use super::load::join;
use super::{Checker, framework};
use crate::diagnostic::closest;
use crate::model::{ItemId, Type, last_part};
use crate::source::Span;
use crate::syntax::{Declaration, DeclarationKind, Name, Preamble};

/// A hint searches every name, so only this many errors get one that does.
pub(super) const MAX_SUGGESTIONS: usize = 50;

#[derive(Clone, Debug)]
pub(super) enum Meaning {
    Builtin(Builtin),
    Item(ItemId),
}

impl Checker<'_> {
    pub(super) fn check_imports(&mut self, file: usize) {
        let imports = Rc::clone(&self.files[file].imports);
        for import in imports.iter() {
            let simple = last_part(&import.text);
            let first = &imports[self.files[file].imported[simple]];
            if first.text != import.text {
                self.problems
                    .error(import.span, format!("two imports are named `{simple}`"))
                    .related(first.span, "the other one")
                    .help("remove one, and write its full name where it is used");
            }
            let name = &import.text;
            if !self.can_import(name) {
                let help = self.missing_import_help(name);
                self.problems.error(import.span, format!("cannot find `{name}`")).help(help);
            }
        }
    }

    fn can_import(&mut self, name: &str) -> bool {
        self.by_full_name(name).is_some()
            || self.outer_classes.contains(name)
            || self.can_assume(name)
            || builtin::by_simple_name(name).is_some()
    }

    fn missing_import_help(&self, name: &str) -> String {
        let known = self.by_name.keys().map(String::as_str).chain(builtin::full_names());
        let wanted = self.problems.errors() < MAX_SUGGESTIONS;
        let similar = wanted.then(|| closest(name, known)).flatten();
        let file = name.replace('.', "/");
        let help = format!("add the folder that holds {file}.aidl (`-I DIR`, `Builder::include`)");
        match similar {
            Some(similar) => format!("did you mean `{similar}`? If not, {help}"),
            None => help,
        }
    }

    /// Resolves `name` as it is written inside `scope`.
    pub(super) fn resolve(&mut self, scope: ItemId, name: &str, span: Span) -> Option<Meaning> {
        if let Some(keyword) = builtin::keyword(name) {
            return Some(Meaning::Builtin(keyword));
        }
        if let Some(index) = self.symbol(scope).parameters.get(name) {
            return Some(Meaning::Builtin(Builtin::Plain(Type::Parameter(*index))));
        }
        let (first, rest) = name.split_at(name.find('.').unwrap_or(name.len()));
        let mut enclosing = Some(scope);
        while let Some(outer) = enclosing {
            let symbol = self.symbol(outer);
            if let Some(id) = self.by_name.get(&join(&symbol.qualified, name)) {
                return Some(Meaning::Item(*id));
            }
            enclosing = symbol.parent;
        }
        let file = &self.files[span.file];
        let in_package = join(&file.package, name);
        if let Some(import) = file.imported.get(first) {
            let import = file.imports[*import].text.clone();
            let full = import.clone() + rest;
            let meaning = self.by_full_name(&full).or_else(|| self.assume(&full, span));
            let meaning = meaning.or_else(|| builtin::by_simple_name(&full).map(Meaning::Builtin));
            if meaning.is_none() && self.can_import(&import) {
                self.report_unknown(name, span);
            }
            return meaning;
        }
        let meaning = self
            .find(&in_package)
            .map(Meaning::Item)
            .or_else(|| self.by_full_name(name))
            // The first release let users map this name.
            .or_else(|| if name == "Topic" { self.assume(name, span) } else { None })
            .or_else(|| builtin::by_simple_name(name).map(Meaning::Builtin))
            .or_else(|| self.assume(name, span))
            .or_else(|| {
                let full = framework::by_simple_name(first)? + rest;
                self.by_full_name(&full).or_else(|| self.assume(&full, span))
            });
        if meaning.is_none() {
            self.report_unknown(name, span);
        }
        meaning
    }

    fn by_full_name(&mut self, name: &str) -> Option<Meaning> {
        let declared = self.find(name).map(Meaning::Item);
        declared.or_else(|| builtin::by_full_name(name).map(Meaning::Builtin))
    }

    /// Whether a type that no file declares exists all the same.
    fn can_assume(&self, name: &str) -> bool {
        let outer = name.rsplit_once('.').and_then(|(outer, _)| self.by_name.get(outer));
        let has_known_members = outer.is_some_and(|id| !self.symbol(*id).declaration.is_forward());
        self.input.mapped.contains_key(name) || framework::contains(name) && !has_known_members
    }

    /// Declares such a type forward, at its first use.
    fn assume(&mut self, name: &str, span: Span) -> Option<Meaning> {
        if !self.can_assume(name) {
            return None;
        }
        let is_mapped = self.input.mapped.contains_key(name);
        let kind = if framework::names_interface(last_part(name)) && !is_mapped {
            DeclarationKind::ForwardInterface
        } else {
            DeclarationKind::ForwardParcelable { rust_type: None, has_native_header: false }
        };
        let written = Name { text: name.to_owned(), span };
        let declaration = Rc::new(Declaration::new(Preamble::default(), written, kind));
        let id = self.declare(name.to_owned(), &declaration, None)?;
        self.symbols[id.0].assumed = true;
        Some(Meaning::Item(id))
    }

    fn report_unknown(&mut self, name: &str, span: Span) {
        let help = match name {
            "short" | "Short" => Some("AIDL has no `short`; use `int`".to_owned()),
            "bool" => Some("did you mean `boolean`?".to_owned()),
            "Integer" => Some("did you mean `int`?".to_owned()),
            "ArrayList" | "Set" => Some("use `List`".to_owned()),
            "HashMap" => Some("use `Map`".to_owned()),
            _ if self.problems.errors() < MAX_SUGGESTIONS => self.suggest_type(name),
            _ => None,
        };
        let help = help.unwrap_or_else(|| {
            format!("import it, or declare it: `parcelable {};`", last_part(name))
        });
        self.problems.error(span, format!("cannot find the type `{name}`")).help(help);
    }

    fn suggest_type(&self, name: &str) -> Option<String> {
        let simple = last_part(name);
        let declared = || self.symbols.iter().map(|symbol| symbol.qualified.as_str());
        if let Some(full) = declared().find(|full| last_part(full) == simple) {
            return Some(format!("add `import {full};` and write `{simple}`"));
        }
        let similar = closest(simple, declared().map(last_part).chain(builtin::simple_names()))?;
        Some(format!("did you mean `{similar}`?"))
    }
}
