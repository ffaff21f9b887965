//! The compiler's options, and its use from a build script.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::{env, fs, io, process};

use crate::check::{self, Checked, Input};
use crate::describe;
use crate::diagnostic::Diagnostics;
use crate::generate::{self, File, Language, Options};

/// From `build.rs`: compiles a file, or all `.aidl` files below a folder, into `$OUT_DIR/aidl.rs`.
///
/// See [`Builder::build`].
pub fn build(source: impl AsRef<Path>) {
    Builder::new().source(source).build();
}

/// What to compile, and how.
#[derive(Clone, Debug)]
#[must_use]
pub struct Builder {
    input: Input,
    options: Options,
    file_name: String,
}

impl Default for Builder {
    fn default() -> Builder {
        Builder::new()
    }
}

impl Builder {
    /// A builder with no sources yet.
    pub fn new() -> Builder {
        let input = Input {
            paths: Vec::new(),
            texts: Vec::new(),
            includes: Vec::new(),
            mapped: BTreeMap::new(),
            max_file_size: 8 << 20,
            max_nesting: 128,
        };
        Builder { input, options: Options::default(), file_name: "aidl.rs".to_owned() }
    }

    /// Adds a file, or every `.aidl` file below a folder.
    pub fn source(mut self, path: impl AsRef<Path>) -> Builder {
        self.input.paths.push(path.as_ref().to_owned());
        self
    }

    /// Adds a file that is not on disk. `name` stands for it in messages.
    pub fn text(mut self, name: impl AsRef<Path>, contents: impl Into<Vec<u8>>) -> Builder {
        self.input.texts.push((name.as_ref().to_owned(), contents.into()));
        self
    }

    /// Adds a folder in which to look for imports. What is found there is compiled too.
    pub fn include(mut self, folder: impl AsRef<Path>) -> Builder {
        self.input.includes.push(folder.as_ref().to_owned());
        self
    }

    /// Makes a parcelable that is declared forward, or a class of Android's, stand for a Rust type
    /// that is `Clone`, `Debug`, `PartialEq`, `Serialize` and `Deserialize`. This wins over the
    /// file's own `rust_type`.
    pub fn map_type(mut self, aidl: impl Into<String>, rust: impl Into<String>) -> Builder {
        self.input.mapped.insert(aidl.into(), rust.into());
        self
    }

    /// Sets the language of the generated code. The default is Rust.
    pub fn language(mut self, language: Language) -> Builder {
        self.options.language = language;
        self
    }

    /// Lets a `@nullable` array or list hold null, as Android does: `@nullable String[]` becomes
    /// `Option<Vec<Option<String>>>`. Without this, Rust refuses a null element that it receives.
    /// Other languages always allow them.
    pub fn null_elements(mut self, allowed: bool) -> Builder {
        self.options.rust.null_elements = allowed;
        self
    }

    /// Implements `&`, `|`, `^`, their assignments and `!` for Rust's enums.
    pub fn bit_operators(mut self, implemented: bool) -> Builder {
        self.options.rust.bit_operators = implemented;
        self
    }

    /// Gives each interface a trait `IFooDefault` and a function `FooProxy::set_default_impl`, with
    /// which a caller in Rust answers for the methods that an older service lacks.
    pub fn default_impls(mut self, generated: bool) -> Builder {
        self.options.rust.default_impls = generated;
        self
    }

    /// Has Python's packages import each other from inside this one.
    #[doc(hidden)]
    pub fn python_root(mut self, package: impl Into<String>) -> Builder {
        self.options.python_root = Some(package.into());
        self
    }

    /// Sets the version that each interface reports. The default is 0.
    pub fn version(mut self, version: i32) -> Builder {
        self.options.versioning.version = Some(version);
        self
    }

    /// Sets the hash that each interface reports. The default is computed from the interface.
    pub fn hash(mut self, hash: impl Into<String>) -> Builder {
        self.options.versioning.hash = Some(hash.into());
        self
    }

    /// Sets the most bytes in one file. The default is 8 MiB.
    pub fn max_file_size(mut self, bytes: u64) -> Builder {
        self.input.max_file_size = bytes;
        self
    }

    /// Sets how deep declarations, types and expressions may nest. The default is 128. The
    /// calling thread's stack must have room for what is allowed.
    pub fn max_nesting(mut self, depth: usize) -> Builder {
        self.input.max_nesting = depth;
        self
    }

    /// Sets the name of the Rust file that [`build`](Self::build) writes. The default is `aidl.rs`.
    pub fn file_name(mut self, name: impl Into<String>) -> Builder {
        self.file_name = name.into();
        self
    }

    /// Checks the sources without generating code, and gives the warnings.
    pub fn check(&self) -> Result<Diagnostics, Diagnostics> {
        Ok(self.checked()?.warnings)
    }

    /// Generates the code.
    pub fn compile(&self) -> Result<Output, Diagnostics> {
        let Checked { model, warnings, dependencies } = self.checked()?;
        Ok(Output { files: generate::generate(model, &self.options), warnings, dependencies })
    }

    /// Gives all the types as one AIDL file without comments, to keep for [`check_api`](crate::check_api).
    pub fn dump_api(&self) -> Result<String, Diagnostics> {
        Ok(describe::dump(&self.checked()?.model))
    }

    /// From `build.rs`: writes the code to `$OUT_DIR`, and tells cargo of the warnings and of
    /// what to watch. On errors it prints them and ends the build script.
    pub fn build(&self) {
        if let Err(errors) = self.try_build() {
            eprintln!("{errors}");
            process::exit(1);
        }
    }

    fn try_build(&self) -> Result<(), Diagnostics> {
        let folder = env::var_os("OUT_DIR").ok_or_else(|| {
            Diagnostics::general("OUT_DIR is not set; outside build.rs, use `compile`".to_owned())
        })?;
        let output = self.compile()?;
        for path in &output.dependencies {
            // A line break would start a new instruction. Cargo reruns for a path that it misses.
            println!("cargo::rerun-if-changed={}", path.to_string_lossy().replace('\n', "?"));
        }
        for warning in &output.warnings {
            for line in warning.to_string().trim_start_matches("warning: ").lines() {
                println!("cargo::warning={line}");
            }
        }
        let mut path = PathBuf::from(folder);
        let written = if self.options.language == Language::Rust {
            path.push(&self.file_name);
            output.write(&path)
        } else {
            output.write_files(&path)
        };
        let failed = |error| format!("cannot write {}: {error}", path.display());
        written.map_err(|error| Diagnostics::general(failed(error)))
    }

    pub(crate) fn checked(&self) -> Result<Checked, Diagnostics> {
        check::check(&self.input)
    }
}

/// Generated code.
#[derive(Clone, Debug)]
pub struct Output {
    files: Vec<File>,
    warnings: Diagnostics,
    dependencies: Vec<PathBuf>,
}

impl Output {
    /// The text of the first file, which for Rust is the only one. Rust works as a module's file
    /// and through `include!`.
    pub fn code(&self) -> &str {
        self.files.first().map_or("", |file| &file.text)
    }

    /// Each file's relative path and text.
    pub fn files(&self) -> impl Iterator<Item = (&Path, &str)> {
        self.files.iter().map(|file| (file.path.as_path(), file.text.as_str()))
    }

    /// What the compiler found odd.
    pub fn warnings(&self) -> &Diagnostics {
        &self.warnings
    }

    /// The files that were read and the folders that were searched.
    pub fn dependencies(&self) -> &[PathBuf] {
        &self.dependencies
    }

    /// Writes [`code`](Self::code) in one step. A file that holds it already keeps its time of
    /// change.
    pub fn write(&self, path: impl AsRef<Path>) -> io::Result<()> {
        replace_file(path.as_ref(), self.code())
    }

    /// Writes all [`files`](Self::files) below `folder` in that way, and makes their folders.
    pub fn write_files(&self, folder: impl AsRef<Path>) -> io::Result<()> {
        for (path, text) in self.files() {
            let path = folder.as_ref().join(path);
            path.parent().map_or(Ok(()), fs::create_dir_all)?;
            replace_file(&path, text)?;
        }
        Ok(())
    }
}

fn replace_file(path: &Path, text: &str) -> io::Result<()> {
    if fs::read(path).is_ok_and(|present| present == text.as_bytes()) {
        return Ok(());
    }
    let partial = path.with_added_extension(format!("{}.tmp", process::id()));
    let written = fs::write(&partial, text).and_then(|()| fs::rename(&partial, path));
    if written.is_err() {
        // The first error is the one to report.
        let _ = fs::remove_file(&partial);
    }
    written
}
