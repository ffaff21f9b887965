//! The variables and folders that programs expect of a user's session.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fs::DirBuilder;
use std::os::unix::fs::DirBuilderExt;
use std::path::{Path, PathBuf};
use std::{env, io};

use bindery_app::prelude::*;
use bindery_proto::content::configuration::UiMode;
use bindery_proto::host::programs::{HOME_FOLDER, HOST_VARIABLE, OWN_TMP_VARIABLE};
use nix::unistd::{User, getuid};

use crate::sys;

pub(crate) type Variables = BTreeMap<OsString, OsString>;

/// What the sandbox could not give programs, each with the layer that is missing.
pub(crate) fn lacks() -> Vec<String> {
    env::var(HOST_VARIABLE).unwrap_or_default().lines().map(str::to_owned).collect()
}

/// Makes the folders too.
pub(crate) fn of_session(cx: &dyn Context) -> Result<Variables> {
    let is_passed_on = |name: &OsString| {
        let name = name.to_string_lossy();
        // The system's configuration decides on the locale.
        !name.starts_with("LC_") && !name.starts_with("BINDERY_")
    };
    let mut variables: Variables = env::vars_os().filter(|(name, _)| is_passed_on(name)).collect();
    let mut set = |name: &str, value: OsString| _ = variables.insert(name.into(), value);

    set("HOME", home(cx)?.into());
    set("XDG_CACHE_HOME", private_folder(cache(cx)?)?.into());
    set("XDG_RUNTIME_DIR", runtime_dir(cx)?.into());
    set("TMPDIR", temporary_folder(cx)?.into());
    let user = User::from_uid(getuid()).ok().flatten();
    let user = user.map_or_else(|| cx.package_name().to_owned(), |user| user.name);
    set("USER", user.clone().into());
    set("LOGNAME", user.into());
    set("SHELL", "/bin/sh".into());
    set("BINDERY_PACKAGE", cx.package_name().into());

    let configuration = cx.configuration();
    let (language, posix) = posix_locale(&configuration.locale);
    let installed = Some(format!("{posix}.UTF-8")).filter(|name| sys::has_locale(name));
    // With a locale that is not installed, programs would fall back on ASCII.
    set("LANG", installed.as_deref().unwrap_or("C.UTF-8").into());
    set("LANGUAGE", format!("{posix}:{language}").into());
    set("BINDERY_LOCALE", configuration.locale.clone().into());
    let is_night = configuration.ui_mode == UiMode::NIGHT;
    set("BINDERY_NIGHT_MODE", u8::from(is_night).to_string().into());
    if is_night {
        set("GTK_THEME", "Adwaita:dark".into());
    }
    Ok(variables)
}

pub(crate) fn home(cx: &dyn Context) -> Result<PathBuf> {
    private_folder(cx.data_dir()?.join(HOME_FOLDER))
}

/// `XDG_RUNTIME_DIR`, which all of the app's programs share.
pub(crate) fn runtime_dir(cx: &dyn Context) -> Result<PathBuf> {
    private_folder(temporary_folder(cx)?.join(".runtime"))
}

/// `/tmp` is best, since the path of a socket has room for only 107 bytes.
fn temporary_folder(cx: &dyn Context) -> Result<PathBuf> {
    if env::var_os(OWN_TMP_VARIABLE).is_some() { Ok("/tmp".into()) } else { cache(cx) }
}

fn cache(cx: &dyn Context) -> Result<PathBuf> {
    Ok(cx.data_dir()?.join("cache"))
}

fn private_folder(path: PathBuf) -> Result<PathBuf> {
    let explain = |path: &Path, error: io::Error| format!("cannot make {path:?}: {error}");
    let made = DirBuilder::new().recursive(true).mode(0o700).create(&path);
    made.map_err(|error| Error::other(explain(&path, error)))?;
    Ok(path)
}

/// The language of a BCP 47 tag, and that with its region: `zh` and `zh_TW` of `zh-Hant-TW`.
fn posix_locale(tag: &str) -> (&str, String) {
    let mut parts = tag.split('-');
    let language = parts.next().unwrap_or_default();
    // A part of one letter begins the extensions.
    let region = parts.take_while(|part| part.len() > 1).find(|part| part.len() == 2);
    let with_region = region.map(|region| format!("{language}_{}", region.to_ascii_uppercase()));
    (language, with_region.unwrap_or_else(|| language.to_owned()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tag_loses_its_script_and_extensions() {
        for (tag, posix) in [("de-AT", "de_AT"), ("zh-Hant-TW", "zh_TW"), ("ar-u-nu-latn", "ar")] {
            assert_eq!(posix_locale(tag).1, posix);
        }
    }
}
