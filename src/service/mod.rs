//! `bindery service`: lists the published services and calls them.
//!
//! A call by name asks the service for its description, and follows that to turn JSON into a
//! parcel and the reply into JSON. The description is a peer's word, so all work on it is bounded.

mod android;
mod by_code;
mod by_name;
mod decode;
mod encode;
mod json;

use std::io::{self, Write};
use std::process::ExitCode;
use std::time::Duration;

use anyhow::{Context, Result, bail};
use bindery_aidl::internal::{Interface, ItemId, Kind, Model, Type};
use bindery_binder::CallOptions;
use bindery_binder::internal::{InterfaceInfo, Remote};

pub(crate) use self::decode::Decoder;
use crate::output::{complain, printable};
use crate::system::System;

/// Android's exit status for a call to a service that is not there.
const NO_SUCH_SERVICE: u8 = 10;

/// The most types inside each other in one value: three for each level that Binder allows.
const MAX_DEPTH: usize = 384;

/// A frozen service is listed without its descriptor after this long.
const LIST_TIMEOUT: Duration = Duration::from_secs(2);

/// List, describe and call the published services
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  bindery service list")]
pub(crate) struct Command {
    #[command(subcommand)]
    verb: Verb,
}

#[derive(Debug, clap::Subcommand)]
enum Verb {
    /// List the services and their interfaces
    #[command(after_help = "Example:\n  bindery service list")]
    List,

    /// Say whether a service is published
    #[command(after_help = "Example:\n  bindery service check activity")]
    Check {
        /// The service's name
        name: String,
    },

    /// Print a service's interface, and the types that it uses, as AIDL
    #[command(after_help = "Example:\n  bindery service describe activity")]
    Describe {
        #[command(flatten)]
        target: Target,
    },

    /// Call a method by its name with JSON, or by its code with typed values
    #[command(after_help = r#"Example:
  bindery service call activity getConfiguration
  bindery service call activity checkPermission '["android.permission.INTERNET", 10000]'
  bindery service call counter add '{"amount": 2}'
  bindery service call counter 1 i32 2"#)]
    Call {
        #[command(flatten)]
        target: Target,

        /// The method's name, or its transaction code
        method: String,

        /// After a name: a JSON array or object of the arguments, or one JSON value for each.
        /// After a code: any of `i32 N`, `i64 N`, `f N`, `d N`, `s16 TEXT` and `null`
        #[arg(allow_negative_numbers = true)]
        arguments: Vec<String>,
    },
}

#[derive(Debug, clap::Args)]
struct Target {
    /// The service's name
    name: String,

    /// Give up on an answer after this long
    #[arg(long, value_name = "SECONDS", default_value_t = 60)]
    timeout: u32,
}

impl Command {
    pub(crate) fn run(self) -> Result<ExitCode> {
        let system = System::connect()?;
        match self.verb {
            Verb::List => list(&system),
            Verb::Check { name } => check(&system, &name),
            Verb::Describe { target } => target.with_service(&system, describe),
            Verb::Call { target, method, arguments } => target.with_service(&system, |service| {
                if method.starts_with(|first: char| first.is_ascii_digit()) {
                    by_code::call(service, &method, &arguments)
                } else {
                    by_name::call(&system, service, &method, &arguments)
                }
            }),
        }
    }
}

fn list(system: &System) -> Result<ExitCode> {
    let manager = system.process().service_manager();
    let names = manager.list_services()?;
    let mut out = io::stdout().lock();
    writeln!(out, "Found {} services:", names.len())?;
    for (index, name) in names.iter().enumerate() {
        let options = CallOptions::new().timeout(LIST_TIMEOUT);
        let remote = manager.check_service(name)?.map(|it| Remote::new(it).with_options(options));
        let descriptor = remote.and_then(|remote| remote.descriptor().ok()).unwrap_or_default();
        writeln!(out, "{index}\t{}: [{}]", printable(name), printable(&descriptor))?;
    }
    Ok(ExitCode::SUCCESS)
}

fn check(system: &System, name: &str) -> Result<ExitCode> {
    let found = system.process().service_manager().check_service(name)?.is_some();
    let verdict = if found { "found" } else { "not found" };
    crate::output::announce(format_args!("Service {name}: {verdict}"));
    Ok(if found { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn describe(service: &Service) -> Result<()> {
    let mut out = io::stdout().lock();
    for line in service.description()?.lines() {
        writeln!(out, "{}", printable(line))?;
    }
    Ok(())
}

impl Target {
    fn with_service(
        &self,
        system: &System,
        act: impl FnOnce(&Service) -> Result<()>,
    ) -> Result<ExitCode> {
        let (manager, timeout) =
            (system.process().service_manager(), Duration::from_secs(self.timeout.into()));
        let found = match manager.check_service(&self.name)? {
            None if manager.is_declared(&self.name)? => {
                manager.wait_for_service_timeout(&self.name, timeout)?
            }
            found => found,
        };
        let Some(binder) = found else {
            complain(format_args!("service: Service {} does not exist", self.name));
            return Ok(ExitCode::from(NO_SUCH_SERVICE));
        };
        let options = CallOptions::new().timeout(timeout);
        let remote = Remote::new(binder).with_options(options);
        let descriptor =
            remote.descriptor().with_context(|| format!("cannot reach {}", self.name))?;
        // Binder wants an interface that is known when the program is built; this one ends soon.
        let info = Box::leak(Box::new(InterfaceInfo::new(descriptor.leak())));
        act(&Service { name: self.name.clone(), remote, info })?;
        Ok(ExitCode::SUCCESS)
    }
}

/// A service that was found.
#[derive(Debug)]
struct Service {
    name: String,
    remote: Remote,
    info: &'static InterfaceInfo,
}

impl Service {
    fn description(&self) -> Result<String> {
        let description = self.remote.description()?;
        if description.is_empty() {
            bail!("{} was not built from AIDL and has no description; call it by code", self.name);
        }
        Ok(description)
    }

    fn model(&self) -> Result<Model> {
        bindery_aidl::internal::parse_description(&self.description()?)
            .with_context(|| format!("cannot read the description of {}", self.name))
    }

    fn interface<'a>(&self, model: &'a Model) -> Result<(ItemId, &'a Interface)> {
        let descriptor = self.info.descriptor();
        let found = model.iter().find_map(|(id, item)| match &item.kind {
            Kind::Interface(interface) if interface.descriptor == descriptor => {
                Some((id, interface))
            }
            _ => None,
        });
        found.with_context(|| format!("the description of {} lacks {descriptor}", self.name))
    }
}

/// What the type parameters stand for inside a generic type, and inside those around it.
#[derive(Clone, Copy, Debug, Default)]
struct Generics<'a> {
    arguments: &'a [Type],
    outer: Option<&'a Generics<'a>>,
}

impl<'a> Generics<'a> {
    /// Follows a type parameter to its argument.
    fn resolve(mut self, mut ty: &'a Type) -> (&'a Type, Generics<'a>) {
        while let (Type::Parameter(index), Some(outer)) = (ty, self.outer) {
            (ty, self) = (&self.arguments[*index], *outer);
        }
        (ty, self)
    }
}
