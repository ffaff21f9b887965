//! A client in generated C++, on the shared library, against Bindery's server in Rust.

use crate::harness::Case;
use std::path::{Path, PathBuf};
use std::process::Command;

const BENCHES: &str = env!("CARGO_MANIFEST_DIR");

fn target_dir() -> PathBuf {
    std::env::current_exe().unwrap().ancestors().nth(2).unwrap().to_owned()
}

fn run(command: &mut Command) {
    assert!(command.status().unwrap().success(), "{command:?}");
}

/// It needs the command to be built, and a C++ compiler.
pub fn build() {
    let (benches, prefix) = (Path::new(BENCHES), target_dir().join("cpp"));
    let (include, lib) = (prefix.join("include"), prefix.join("lib"));

    let mut install = Command::new(benches.join("../bindings/c/install"));
    run(install.arg(&prefix).env("CARGO_TARGET_DIR", target_dir()).env_remove("PROFILE"));

    let mut aidl = Command::new(target_dir().join("release/bindery"));
    run(aidl.args(["aidl", "--lang", "cpp", "-o"]).arg(&include).arg(benches.join("aidl")));

    let mut compile = Command::new("c++");
    compile.args(["-std=c++17", "-O2"]).arg(benches.join("src/peer/cpp.cpp"));
    compile.arg("-I").arg(&include).arg("-L").arg(&lib);
    run(compile.args(["-lbindery", "-Wl,-rpath,$ORIGIN/lib", "-o"]).arg(prefix.join("client")));
}

pub fn client(case: &mut Case) {
    case.spawn_server(&[]);
    let mut client = Command::new(target_dir().join("cpp/client"));
    client.arg(case.socket_path()).arg(case.size.to_string());
    client.arg(case.children[0].id().to_string());
    println!("{}", case.spawn(&mut client));
}
