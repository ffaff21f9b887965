//! Times this compiler against rsbinder-aidl, and against itself on ten times the input.
//!
//! `cargo run --release -- FOLDER... > /dev/null`; the peer prints much, so the figures go to
//! standard error. Each folder is one in which the paths of packages start, and all that the files
//! import is among them. Both compilers read the files from disk, generate blocking and async code,
//! and write it. Ten times the input is ten copies in other packages.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};
use std::{env, fs};

use anyhow::{Result, anyhow, ensure};

const ROUNDS: usize = 11;

/// A file's path below its folder, and its text.
type Source = (PathBuf, String);

fn main() -> Result<()> {
    let mut sources = Vec::new();
    for folder in env::args_os().skip(1).map(PathBuf::from) {
        collect(&folder, Path::new(""), &mut sources)?;
    }
    ensure!(!sources.is_empty(), "usage: bindery-aidl-bench FOLDER...");
    let scratch = tempfile::tempdir()?;
    let (once, tenfold) = (scratch.path().join("once"), scratch.path().join("tenfold"));
    write_copies(&sources, &once, 1)?;
    write_copies(&sources, &tenfold, 10)?;

    let mut times = [const { Vec::new() }; 3];
    for _ in 0..ROUNDS {
        times[0].push(time(|out| ours(&once, out))?);
        times[1].push(time(|out| rsbinder(&once, out))?);
        times[2].push(time(|out| ours(&tenfold, out))?);
    }
    let [small, peer, large] = times.map(median_milliseconds);
    let bytes: usize = sources.iter().map(|(_, text)| text.len()).sum();
    eprintln!("{} files, {bytes} bytes, medians of {ROUNDS} rounds", sources.len());
    eprintln!("bindery-aidl            {small:8.1} ms");
    eprintln!("rsbinder-aidl           {peer:8.1} ms  {:.1} times as long", peer / small);
    eprintln!("bindery-aidl, tenfold   {large:8.1} ms  {:.1} times as long", large / small);
    Ok(())
}

fn ours(folder: &Path, out: &Path) -> Result<()> {
    let output = bindery_aidl::Builder::new().source(folder).compile();
    Ok(output?.write(out.join("aidl.rs"))?)
}

fn rsbinder(folder: &Path, out: &Path) -> Result<()> {
    let builder = rsbinder_aidl::Builder::new().source(folder).include_dir(folder);
    let builder = builder.set_async_support(true).dest_dir(out).output("aidl.rs");
    builder.generate().map_err(|error| anyhow!("rsbinder-aidl: {error:?}"))
}

fn time(compile: impl FnOnce(&Path) -> Result<()>) -> Result<Duration> {
    let out = tempfile::tempdir()?;
    let start = Instant::now();
    compile(out.path())?;
    Ok(start.elapsed())
}

fn median_milliseconds(mut times: Vec<Duration>) -> f64 {
    times.sort();
    times[times.len() / 2].as_secs_f64() * 1e3
}

fn collect(root: &Path, below: &Path, sources: &mut Vec<Source>) -> Result<()> {
    for entry in fs::read_dir(root.join(below))? {
        let relative = below.join(entry?.file_name());
        let path = root.join(&relative);
        if path.is_dir() && !path.ends_with("aidl_api") {
            collect(root, &relative, sources)?;
        } else if path.extension().is_some_and(|extension| extension == "aidl") {
            sources.push((relative, String::from_utf8_lossy(&fs::read(path)?).into_owned()));
        }
    }
    Ok(())
}

fn write_copies(sources: &[Source], folder: &Path, copies: usize) -> Result<()> {
    let package = |path: &Path| Some(path.parent()?.to_str()?.replace('/', "."));
    let packages: HashSet<_> = sources.iter().filter_map(|(path, _)| package(path)).collect();
    for copy in 0..copies {
        let prefix = format!("copy{copy}");
        for (path, text) in sources {
            let path = folder.join(&prefix).join(path);
            fs::create_dir_all(path.parent().unwrap_or(folder))?;
            fs::write(path, with_prefix(text, &packages, &prefix))?;
        }
    }
    Ok(())
}

/// Puts `prefix` in front of each name that starts with one of the packages.
fn with_prefix(text: &str, packages: &HashSet<String>, prefix: &str) -> String {
    let ends_name = |character: char| !character.is_alphanumeric() && !"._".contains(character);
    let mut renamed = String::new();
    for piece in text.split_inclusive(ends_name) {
        let parts = piece.trim_end_matches(ends_name).split('.');
        let package: Vec<_> =
            parts.take_while(|part| part.starts_with(char::is_lowercase)).collect();
        if packages.contains(&package.join(".")) {
            renamed += &format!("{prefix}.");
        }
        renamed += piece;
    }
    renamed
}
