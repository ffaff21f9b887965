//! From a component's meta-data and an intent to the command that is run.

use std::env;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use bindery_app::prelude::*;
use bindery_proto::Value;
use bindery_proto::content::pm::{ComponentInfo, PackageInfo};
use bindery_proto::host::path_from_text;
use bindery_proto::host::programs::{ENV_KEY, EXEC_KEY};

use crate::TAG;
use crate::environment::{self, Variables};
use crate::program::Launch;
use crate::request::{Refusal, Request};

/// Where a program is sought after the package and the daemon's own `PATH`.
pub const USUAL_PATH: &str = "/usr/local/bin:/usr/bin:/bin:/usr/local/sbin:/usr/sbin:/sbin";

/// The activity's program with its intent. None, with a line in the log, if the intent is refused.
pub(crate) fn of_activity<A: Activity>(
    cx: &ActivityContext<A>,
    info: &ComponentInfo,
) -> Result<Option<Launch>> {
    let request = unless_refused(&info.name, Request::of(&cx.intent()));
    request.map_or(Ok(None), |request| prepare(cx.as_context(), info, &request))
}

pub(crate) fn activity_info<A: Activity>(cx: &ActivityContext<A>) -> Result<ComponentInfo> {
    let activities = own_package(cx.as_context())?.activities.into_iter();
    find(activities.map(|it| it.component), cx.component_name())
}

/// A service's program with its request. None if that is refused.
pub(crate) fn of_service<S: Service>(
    cx: &ServiceContext<S>,
    request: &Request,
) -> Result<Option<Launch>> {
    prepare(cx.as_context(), &service_info(cx)?, request)
}

pub(crate) fn service_info<S: Service>(cx: &ServiceContext<S>) -> Result<ComponentInfo> {
    let services = own_package(cx.as_context())?.services.into_iter();
    find(services.map(|it| it.component), cx.component_name())
}

pub(crate) fn unless_refused<T>(name: &ComponentName, made: Result<T, Refusal>) -> Option<T> {
    made.inspect_err(|why| log::error!(target: TAG, "{name} is not run: {why}")).ok()
}

pub(crate) fn own_package(cx: &dyn Context) -> Result<PackageInfo> {
    let package = cx.package_name();
    let info = cx.package_manager()?.package_info(package)?;
    info.ok_or_else(|| Error::NameNotFound(format!("{package} is not installed")))
}

fn find(
    mut components: impl Iterator<Item = ComponentInfo>,
    name: &ComponentName,
) -> Result<ComponentInfo> {
    let found = components.find(|component| component.name == *name);
    found.ok_or_else(|| Error::ClassNotFound(format!("the manifest has no {name}")))
}

fn prepare(cx: &dyn Context, info: &ComponentInfo, request: &Request) -> Result<Option<Launch>> {
    let words = words_of(info, EXEC_KEY)?;
    let Some((program, arguments)) = words.split_first() else {
        return Err(Error::other(format!("{EXEC_KEY} of {} names no program", info.name)));
    };
    let Some(arguments) = unless_refused(&info.name, request.fill_in(arguments)) else {
        return Ok(None);
    };

    let package = path_from_text(&cx.loaded_apk().application_info().code_dir);
    let mut variables = environment::of_session(cx)?;
    variables.entry("PATH".into()).or_insert(USUAL_PATH.into());
    search_first(&mut variables, "PATH", &package.join("bin"));
    search_first(&mut variables, "LD_LIBRARY_PATH", &package.join("lib"));
    variables.insert("BINDERY_PACKAGE_DIR".into(), package.clone().into());
    variables.insert("BINDERY_COMPONENT".into(), info.name.to_string().into());
    variables.extend(request.variables().map(|(name, text)| (name.into(), text.into())));

    let file = locate(program, &package, variables.get(&OsString::from("PATH")))?;
    let mut launch = Launch::new(file, arguments, variables, package);
    for assignment in words_of(info, ENV_KEY)? {
        let Some((name, value)) = assignment.split_once('=') else {
            return Err(Error::other(format!("{assignment:?} in {ENV_KEY} is not NAME=VALUE")));
        };
        launch.env(name, value);
    }
    Ok(Some(launch))
}

/// Split as a shell would, with nothing expanded.
fn words_of(info: &ComponentInfo, key: &str) -> Result<Vec<String>> {
    let line = match info.meta_data.value(key) {
        None => return Ok(Vec::new()),
        Some(Value::String(line)) => line.clone(),
        // The manifest's reader takes the program `true` for a flag.
        Some(other) => other.to_string(),
    };
    let unclosed = || format!("{key} of {} has a quote that is not closed: {line}", info.name);
    shlex::split(&line).ok_or_else(|| Error::other(unclosed()))
}

fn search_first(variables: &mut Variables, name: &str, folder: &Path) {
    let others = variables.get(&OsString::from(name)).into_iter().flat_map(env::split_paths);
    let joined = env::join_paths([folder.to_owned()].into_iter().chain(others));
    match joined {
        _ if !folder.is_dir() => {}
        Ok(joined) => _ = variables.insert(name.into(), joined),
        Err(error) => log::warn!(target: TAG, "{name} cannot hold {folder:?}: {error}"),
    }
}

fn locate(program: &str, package: &Path, path: Option<&OsString>) -> Result<PathBuf> {
    let mut folders = vec![package.to_owned()];
    if !program.contains('/') {
        folders.extend(path.into_iter().flat_map(env::split_paths));
        folders.extend(env::split_paths(USUAL_PATH));
    }
    // Without namespaces, a program that the sandbox forbids is still seen.
    let is_usable = |file: &PathBuf| file.is_file() && std::fs::File::open(file).is_ok();
    folders.iter().map(|folder| folder.join(program)).find(is_usable).ok_or_else(|| {
        Error::other(format!(
            "there is no program {program:?} in the package, nor in what the sandbox shows of the \
             machine; install it, put it in the package, or grant its folder with isolation.read"
        ))
    })
}
