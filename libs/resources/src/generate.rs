//! Writes the module `R`, so that the compiler knows an app's resources by name and type.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::{env, fs, process};

use crate::compile::compile;
use crate::xml::XmlError;

/// No `r#` makes these a name.
const RESERVED: [&str; 5] = ["_", "crate", "self", "Self", "super"];

/// For a `build.rs`: checks the folder as an install would, and writes `$OUT_DIR/resources.rs`,
/// which holds the module `R`.
///
/// On a fault it prints each with its line and column, and ends the build.
///
/// ```no_run
/// bindery_resources::build("res");
/// ```
pub fn build(res: impl AsRef<Path>) {
    if let Err(error) = try_build(res.as_ref()) {
        error.to_string().lines().for_each(|line| println!("cargo::error={line}"));
        process::exit(1);
    }
}

fn try_build(res: &Path) -> Result<(), XmlError> {
    println!("cargo::rerun-if-changed={}", res.display());
    let refuse = |cause: &str| XmlError::of_file(res, cause);
    let out_dir = env::var_os("OUT_DIR").ok_or_else(|| refuse("OUT_DIR is not set"))?;
    if !res.is_dir() {
        return Err(refuse("there is no such folder"));
    }
    let compiled = compile(res)?;
    compiled.warnings.iter().for_each(|warning| println!("cargo::warning={warning}"));
    let source = module(&compiled.keys).map_err(|cause| refuse(&cause))?;
    let path = PathBuf::from(out_dir).join("resources.rs");
    fs::write(&path, source).map_err(|cause| XmlError::of_file(&path, cause))
}

pub(crate) fn module(keys: &[String]) -> Result<String, String> {
    let mut types = BTreeMap::<_, BTreeMap<_, _>>::new();
    for (type_name, name) in keys.iter().filter_map(|key| key.split_once('/')) {
        if let Some(other) = types.entry(type_name).or_default().insert(identifier(name), name) {
            return Err(format!(
                "@{type_name}/{other} and @{type_name}/{name} are one name in Rust"
            ));
        }
    }
    let mut source = "/// The names of the app's resources.\n\
        #[allow(non_snake_case, non_upper_case_globals, dead_code, unreachable_pub)]\n\
        pub mod R {\n"
        .to_owned();
    for (type_name, names) in types {
        source += &format!("    /// The resources of type `{type_name}`.\n");
        source += &format!("    pub mod r#{type_name} {{\n");
        for (identifier, name) in names {
            let id = format!("::bindery_app::res::{}", id_type(type_name));
            let value = match id_type(type_name) {
                "FileId" => format!("{id}::of_type({type_name:?}, {name:?})"),
                _ => format!("{id}::new({name:?})"),
            };
            source += &format!("        /// `@{type_name}/{name}`\n");
            source += &format!("        pub const {identifier}: {id}<'static> = {value};\n");
        }
        source += "    }\n";
    }
    Ok(source + "}\n")
}

fn id_type(type_name: &str) -> &'static str {
    match type_name {
        "array" => "ArrayId",
        "attr" => "AttrId",
        "bool" => "BoolId",
        "color" => "ColorId",
        "dimen" => "DimenId",
        "integer" => "IntegerId",
        "plurals" => "PluralsId",
        "string" => "StringId",
        "style" => "StyleId",
        _ => "FileId",
    }
}

/// Always raw, so that no edition's keywords matter.
fn identifier(name: &str) -> String {
    let name = name.replace(['.', '-'], "_");
    if RESERVED.contains(&&*name) { format!("{name}_") } else { format!("r#{name}") }
}
