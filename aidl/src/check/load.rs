//! Finds and reads files, and enters what they declare into the table of symbols.
//!
//! Each file is read once however it is reached, so imports may form cycles: two interfaces that
//! pass each other are common.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::fs;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::{Checker, FileScope, Symbol, builtin};
use crate::model::{ItemId, last_part};
use crate::source::{Source, read_limited};
use crate::syntax::{
    self, Declaration, DeclarationKind, Enumerator, MAX_NAME_BYTES, Name, Preamble,
};

/// Where Android keeps the frozen versions of an interface, which declare the same types again.
const FROZEN_FOLDER: &str = "aidl_api";

/// What is known of the file system.
#[derive(Debug, Default)]
pub(super) struct Disk {
    /// The folders in which a package's path starts.
    roots: Vec<PathBuf>,
    known_roots: HashSet<PathBuf>,
    /// The folders that hold files of a package, whatever their paths.
    package_folders: HashMap<String, BTreeSet<PathBuf>>,
    visited: HashSet<PathBuf>,
    searched: HashSet<String>,
    dependencies: BTreeSet<PathBuf>,
}

impl Disk {
    pub(super) fn dependencies(&self) -> Vec<PathBuf> {
        self.dependencies.iter().cloned().collect()
    }

    fn add_root(&mut self, root: &Path) {
        if self.known_roots.insert(root.to_owned()) {
            self.roots.push(root.to_owned());
        }
    }

    fn first_visit(&mut self, path: &Path) -> bool {
        self.visited.insert(fs::canonicalize(path).unwrap_or_else(|_| path.to_owned()))
    }

    /// Learns from a file's place where its imports may be.
    fn note_file(&mut self, path: &Path, package: &str) {
        let folder = path.parent().unwrap_or(Path::new(""));
        let folders = self.package_folders.entry(package.to_owned()).or_default();
        if !folders.insert(folder.to_owned()) {
            return;
        }
        let package_path: PathBuf = package.split('.').collect();
        // A relative path may be shorter than the package.
        let absolute = fs::canonicalize(folder.join(".")).unwrap_or_default();
        let matching = [folder, &absolute].into_iter().find(|it| it.ends_with(&package_path));
        let depth = package_path.components().count();
        if let Some(root) = matching.and_then(|folder| folder.ancestors().nth(depth)) {
            self.add_root(root);
        }
    }

    /// The file that would declare `qualified` at its top level.
    fn locate(&mut self, qualified: &str) -> Option<PathBuf> {
        if !self.searched.insert(qualified.to_owned()) {
            return None;
        }
        let (package, name) = qualified.rsplit_once('.').unwrap_or(("", qualified));
        let relative = qualified.replace('.', "/") + ".aidl";
        let below_roots = self.roots.iter().map(|root| root.join(&relative));
        let folders = self.package_folders.get(package).into_iter().flatten();
        let beside_others = folders.map(|folder| folder.join(format!("{name}.aidl")));
        below_roots.chain(beside_others).find(|path| path.is_file())
    }
}

impl Checker<'_> {
    pub(super) fn load_inputs(&mut self) {
        for folder in &self.input.includes {
            if folder.is_dir() {
                self.disk.add_root(folder);
                self.disk.dependencies.insert(folder.clone());
            } else {
                self.problems
                    .general(format!("the include path {} is not a folder", folder.display()))
                    .help("give the folder in which the packages' paths start");
            }
        }
        for (path, bytes) in &self.input.texts {
            let (size, limit) = (bytes.len() as u64, self.input.max_file_size);
            if size <= limit {
                self.add_source(Source::new(path.clone(), bytes));
            } else {
                let path = path.display();
                self.problems.general(format!("{path} has {size} bytes, and the limit is {limit}"));
            }
        }
        for path in &self.input.paths {
            if !path.is_dir() {
                self.load_file(path);
                continue;
            }
            self.disk.dependencies.insert(path.clone());
            let is_new = !self.disk.visited.contains(&fs::canonicalize(path).unwrap_or_default());
            if self.load_folder(path) == 0 && is_new {
                self.problems.general(format!("there is no .aidl file in {}", path.display()));
            }
        }
    }

    /// Returns how many files and folders of interest it met.
    fn load_folder(&mut self, folder: &Path) -> usize {
        if !self.disk.first_visit(folder) {
            return 1;
        }
        let entries = fs::read_dir(folder)
            .and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
        let entries: BTreeSet<PathBuf> = entries.unwrap_or_else(|error| {
            self.problems.general(format!("cannot read {}: {error}", folder.display()));
            BTreeSet::new()
        });
        let mut found = 0;
        for path in entries {
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            if name.starts_with('.') || name == FROZEN_FOLDER {
                continue;
            }
            if path.is_dir() {
                found += self.load_folder(&path);
            } else if name.ends_with(".aidl") {
                self.load_file(&path);
                found += 1;
            }
        }
        found
    }

    fn load_file(&mut self, path: &Path) {
        if !self.disk.first_visit(path) {
            return;
        }
        self.disk.dependencies.insert(path.to_owned());
        match read_limited(path, self.input.max_file_size) {
            Ok(bytes) => {
                let file = self.add_source(Source::new(path.to_owned(), &bytes));
                self.disk.note_file(path, &self.files[file].package);
            }
            Err(error) => {
                let message = format!("cannot read {}: {error}", path.display());
                let problem = self.problems.general(message);
                if error.kind() == std::io::ErrorKind::FileTooLarge {
                    problem.help("raise the limit (`--max-file-size`, `Builder::max_file_size`)");
                }
            }
        }
    }

    /// The type of that full name, from a file that is loaded for it if need be.
    pub(super) fn find(&mut self, qualified: &str) -> Option<ItemId> {
        let mut outer = qualified;
        loop {
            if let Some(id) = self.by_name.get(qualified) {
                return Some(*id);
            }
            if let Some(path) = self.disk.locate(outer) {
                self.load_file(&path);
            } else {
                outer = outer.rsplit_once('.')?.0;
            }
        }
    }

    fn add_source(&mut self, source: Source) -> usize {
        let index = self.sources.len();
        let file = syntax::parse(&source, index, self.input.max_nesting, &mut self.problems);
        self.sources.push(source);
        let package = file.package.map(|name| name.text).unwrap_or_default();
        for declaration in &file.declarations {
            let name = &declaration.name.text;
            // `parcelable a.b.C;` is a full name, and `parcelable C.D;` a class inside a class.
            let is_full = name.contains('.') && name.starts_with(|c: char| c.is_ascii_lowercase());
            let qualified = if is_full { name.clone() } else { join(&package, name) };
            if let Some((outer, _)) =
                qualified.rsplit_once('.').filter(|_| name.contains('.') && !is_full)
            {
                self.outer_classes.insert(outer.to_owned());
            }
            self.declare(qualified, declaration, None);
        }
        let mut imported = HashMap::new();
        for (position, import) in file.imports.iter().enumerate() {
            imported.entry(last_part(&import.text).to_owned()).or_insert(position);
        }
        self.files.push(FileScope { package, imports: file.imports.into(), imported });
        index
    }

    pub(super) fn declare(
        &mut self,
        qualified: String,
        declaration: &Rc<Declaration>,
        parent: Option<ItemId>,
    ) -> Option<ItemId> {
        if qualified.len() > MAX_NAME_BYTES {
            let length = qualified.len();
            let message =
                format!("the full name has {length} bytes, and the limit is {MAX_NAME_BYTES}");
            return self.refuse(declaration.name.span, &message, "shorten it, or those around it");
        }
        let earlier = self.by_name.get(&qualified).copied();
        if declaration.is_forward() && (earlier.is_some() || builtin::is_built_in(&qualified)) {
            return None;
        }
        let is_final = |it: &Rc<Declaration>| {
            self.resolving || !it.is_forward() && !matches!(it.kind, DeclarationKind::UnionTag)
        };
        if let Some(first) = earlier.map(|id| self.declaration(id)).filter(is_final) {
            self.problems
                .error(declaration.name.span, format!("the type `{qualified}` is declared twice"))
                .related(first.name.span, "first declared here")
                .help("rename one, or compile the two files apart");
            return None;
        }
        let constants = declaration.constants.iter().map(|constant| &constant.name);
        let enumerators = declaration.enumerators.iter().map(|enumerator| &enumerator.name);
        let symbol = Symbol {
            qualified: qualified.clone(),
            declaration: Rc::clone(declaration),
            parent,
            values: index_by_name(constants.chain(enumerators)),
            parameters: index_by_name(declaration.parameters.iter()),
            assumed: false,
        };
        let id = earlier.unwrap_or(ItemId(self.symbols.len()));
        match self.symbols.get_mut(id.0) {
            Some(forward) => *forward = symbol,
            None => self.symbols.push(symbol),
        }
        self.by_name.insert(qualified.clone(), id);
        for nested in &declaration.nested {
            self.declare(join(&qualified, &nested.name.text), nested, Some(id));
        }
        if matches!(declaration.kind, DeclarationKind::Union) {
            let tag = join(&qualified, "Tag");
            if !self.by_name.contains_key(&tag) {
                self.declare(tag, &Rc::new(union_tag(declaration)), Some(id));
            }
        }
        Some(id)
    }
}

fn index_by_name<'a>(names: impl Iterator<Item = &'a Name>) -> HashMap<String, usize> {
    names.enumerate().map(|(index, name)| (name.text.clone(), index)).collect()
}

fn union_tag(union: &Declaration) -> Declaration {
    let doc = format!("Says which field a `{}` holds.", last_part(&union.name.text));
    let name = Name { text: "Tag".to_owned(), span: union.name.span };
    let preamble = Preamble { doc, annotations: Vec::new() };
    let mut tag = Declaration::new(preamble, name, DeclarationKind::UnionTag);
    for field in &union.fields {
        let name = field.name.clone();
        tag.enumerators.push(Enumerator { preamble: Preamble::default(), name, value: None });
    }
    tag
}

pub(super) fn join(outer: &str, name: &str) -> String {
    if outer.is_empty() { name.to_owned() } else { [outer, name].join(".") }
}
