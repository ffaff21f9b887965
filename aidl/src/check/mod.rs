//! Resolves names, evaluates constants and checks the rules of the language.
//!
//! Files are loaded when a name first needs them, so the list of symbols grows while it is being
//! checked. A function that returns `None` has reported why, or met something that was reported
//! before; its caller goes on with the next member, so that one run finds every error.

mod analysis;
mod annotations;
mod arithmetic;
mod builtin;
mod constants;
mod data;
mod framework;
mod interface;
mod load;
mod names;
mod null_elements;
mod types;

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::PathBuf;
use std::rc::Rc;

pub(crate) use analysis::held_inline;
pub(crate) use builtin::builtin_name;

use crate::diagnostic::{Diagnostics, Problems};
use crate::model::{Item, ItemId, Kind, Model};
use crate::source::{Source, Span};
use crate::syntax::{Declaration, DeclarationKind, Name};

/// What to compile, and how.
#[derive(Clone, Debug)]
pub(crate) struct Input {
    /// Files and folders.
    pub(crate) paths: Vec<PathBuf>,
    /// Files that are not on disk.
    pub(crate) texts: Vec<(PathBuf, Vec<u8>)>,
    pub(crate) includes: Vec<PathBuf>,
    /// The Rust types of parcelables that are declared forward.
    pub(crate) mapped: BTreeMap<String, String>,
    pub(crate) max_file_size: u64,
    pub(crate) max_nesting: usize,
}

/// The outcome of a check without errors.
#[derive(Debug)]
pub(crate) struct Checked {
    pub(crate) model: Model,
    pub(crate) warnings: Diagnostics,
    /// The files and folders whose change can change the outcome.
    pub(crate) dependencies: Vec<PathBuf>,
}

pub(crate) fn check(input: &Input) -> Result<Checked, Diagnostics> {
    let mut checker = Checker::new(input);
    checker.load_inputs();
    checker.resolving = true;
    let mut model = Model::default();
    let mut checked_files = 0;
    while checked_files < checker.files.len() || model.items.len() < checker.symbols.len() {
        if checked_files < checker.files.len() {
            checker.check_imports(checked_files);
            checked_files += 1;
        } else {
            model.items.push(checker.item(ItemId(model.items.len())));
        }
    }
    checker.check_mappings();
    checker.analyse(&mut model);
    let failed = checker.problems.errors() > 0;
    let warnings = checker.problems.finish(&checker.sources);
    if failed {
        return Err(warnings);
    }
    Ok(Checked { model, warnings, dependencies: checker.disk.dependencies() })
}

/// What the names in one file can see.
#[derive(Debug)]
struct FileScope {
    package: String,
    imports: Rc<[Name]>,
    /// The index of each import, by the last part of its name.
    imported: HashMap<String, usize>,
}

/// A declared type. Its index is the id of its item.
#[derive(Debug)]
struct Symbol {
    qualified: String,
    declaration: Rc<Declaration>,
    parent: Option<ItemId>,
    /// The index of each constant, or of each enumerator.
    values: HashMap<String, usize>,
    /// The index of each type parameter.
    parameters: HashMap<String, usize>,
    /// A class of Android's that no file declares.
    assumed: bool,
}

#[derive(Debug)]
struct Checker<'a> {
    input: &'a Input,
    problems: Problems,
    disk: load::Disk,
    sources: Vec<Source>,
    /// One for each source.
    files: Vec<FileScope>,
    symbols: Vec<Symbol>,
    by_name: HashMap<String, ItemId>,
    /// The Java classes around those that are declared as `parcelable Outer.Inner;`.
    outer_classes: HashSet<String>,
    /// Names are being resolved, so a symbol can no longer give way to a fuller declaration.
    resolving: bool,
    constants: constants::Constants,
    backings: HashMap<ItemId, crate::model::Type>,
    used_mappings: HashSet<&'a str>,
}

impl<'a> Checker<'a> {
    fn new(input: &'a Input) -> Checker<'a> {
        Checker {
            input,
            problems: Problems::default(),
            disk: load::Disk::default(),
            sources: Vec::new(),
            files: Vec::new(),
            symbols: Vec::new(),
            by_name: HashMap::new(),
            outer_classes: HashSet::new(),
            resolving: false,
            constants: constants::Constants::default(),
            backings: HashMap::new(),
            used_mappings: HashSet::new(),
        }
    }

    fn symbol(&self, id: ItemId) -> &Symbol {
        &self.symbols[id.0]
    }

    fn declaration(&self, id: ItemId) -> Rc<Declaration> {
        Rc::clone(&self.symbol(id).declaration)
    }

    fn item(&mut self, id: ItemId) -> Item {
        let declaration = self.declaration(id);
        self.check_declaration(id, &declaration);
        let kind = match &declaration.kind {
            DeclarationKind::Interface { oneway } => Kind::Interface(self.interface(id, *oneway)),
            DeclarationKind::Parcelable => Kind::Parcelable(self.fields(id)),
            DeclarationKind::Union => Kind::Union(self.union_fields(id)),
            DeclarationKind::Enum | DeclarationKind::UnionTag => self.enumeration(id),
            DeclarationKind::ForwardParcelable { rust_type, has_native_header } => {
                self.forward_parcelable(id, rust_type.as_ref(), *has_native_header)
            }
            DeclarationKind::ForwardInterface => self.forward_interface(id),
        };
        let parameters = if declaration.is_forward() { &[][..] } else { &declaration.parameters };
        Item {
            qualified: self.symbol(id).qualified.clone(),
            doc: annotations::doc(&declaration.preamble.doc, &declaration.preamble.annotations),
            parameters: parameters.iter().map(|name| name.text.clone()).collect(),
            constants: self.declared_constants(id),
            // The analysis takes it from those whose fields have none.
            has_default: !matches!(
                kind,
                Kind::Interface(_) | Kind::OpaqueInterface | Kind::Mapped(_)
            ),
            kind,
            tag: self.union_tag(id),
            is_vintf: self.is_vintf(id),
            annotations: self.annotations(id, &declaration.preamble.annotations),
        }
    }

    /// Reports each name that comes a second time.
    fn check_unique<'n>(&mut self, what: &str, names: impl Iterator<Item = &'n Name>, help: &str) {
        let mut seen: HashMap<&str, Span> = HashMap::new();
        for name in names {
            let first = *seen.entry(&name.text).or_insert(name.span);
            if first != name.span {
                self.problems
                    .error(name.span, format!("the {what} `{}` is declared twice", name.text))
                    .related(first, "first declared here")
                    .help(help);
            }
        }
    }
}
