//! Rust's client and service of the conformance interface, and the runner that pairs languages.

use std::path::PathBuf;

use anyhow::bail;

mod client;
mod pairs;
mod samples;
mod service;
mod witness;

mod generated {
    include!(concat!(env!("OUT_DIR"), "/aidl.rs"));
}

use generated::conformance as aidl;

const PACKAGE: &str = "org.example.conformance";
const SERVICE_NAME: &str = "conformance";
const WITNESS_NAME: &str = "witness";

fn main() -> anyhow::Result<()> {
    let arguments: Vec<PathBuf> = std::env::args_os().skip(1).map(PathBuf::from).collect();
    let command = arguments.split_first().map(|(command, rest)| (command.to_str(), rest));
    match command {
        Some((Some("service"), [socket])) => service::run(socket),
        Some((Some("client"), [socket])) => client::run(socket),
        Some((Some("pairs"), programs)) => pairs::run(programs),
        _ => bail!("usage: conformance service SOCKET | client SOCKET | pairs [PROGRAM…]"),
    }
}
