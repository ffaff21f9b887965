//! The two builds of the command and of the witness app, and how a test drives that app.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use bindery_testing::{Output, System, SystemBuilder};

#[derive(Clone, Copy, Debug)]
pub(crate) enum Build {
    Released,
    Today,
}

/// What `.ci/promises` has made for one release.
pub(crate) fn release_folder() -> PathBuf {
    env::var_os("BINDERY_RELEASE").expect("BINDERY_RELEASE, which .ci/promises sets").into()
}

impl Build {
    fn executable(self, name: &str) -> PathBuf {
        match self {
            Self::Released => release_folder().join("released/target/debug").join(name),
            Self::Today => Path::new(env!("CARGO_BIN_EXE_witness-app")).with_file_name(name),
        }
    }

    pub(crate) fn system(self) -> SystemBuilder {
        System::builder().executable(self.executable("bindery"))
    }

    /// Runs this build's `bindery ARGS` in a system's home.
    pub(crate) fn run(self, system: &System, args: &[&str]) -> Output {
        let mut command = Command::new(self.executable("bindery"));
        command.args(args).env("BINDERY_HOME", system.home());
        Output::of(command)
    }

    /// Lays this build's witness app out in a folder, as `package`.
    pub(crate) fn lay_out(self, system: &System, package: &str) -> String {
        let (source, folder) =
            (Path::new(env!("CARGO_MANIFEST_DIR")), system.scratch().join(package));
        let manifest = include_str!("../AndroidManifest.xml").replace("org.witness.any", package);
        fs::create_dir_all(folder.join("res/values")).unwrap();
        fs::write(folder.join("AndroidManifest.xml"), manifest).unwrap();
        let strings = "res/values/strings.xml";
        fs::copy(source.join(strings), folder.join(strings)).unwrap();
        fs::copy(self.executable("witness-app"), folder.join("witness-app")).unwrap();
        folder.display().to_string()
    }

    /// Installs or updates this build's witness app as `package`.
    pub(crate) fn install(self, system: &System, package: &str) {
        system.ok(&["pm", "install", "-r", &self.lay_out(system, package)]);
        system.ok(&["pm", "grant", package, "android.permission.ACCESS_NOTIFICATIONS"]);
    }
}

/// Has the witness app in `package` run one of the errands of `src/errands.rs`, and waits for that.
#[track_caller]
pub(crate) fn run_errand(system: &System, package: &str, errand: &str, peer: &str) {
    let (service, done) = (format!("{package}/.Errands"), format!("{package} has done {errand}"));
    system.ok(&["am", "startservice", "-n", &service, "-a", errand, "--es", "peer", peer]);
    let end = system.wait_for_log_entry(&done, |entry| {
        entry.message == done || entry.message.contains("FATAL EXCEPTION")
    });
    assert_eq!(end.message, done);
}

#[test]
#[ignore = "needs a release, which .ci/promises builds"]
fn the_release_is_not_todays_build_under_another_name() {
    let system = Build::Today.system().prepare();
    let version = |build: Build| build.run(&system, &["--version"]).stdout;
    let commit = release_folder().file_name().unwrap().display().to_string();
    assert!(version(Build::Released).trim().ends_with(&format!("+{commit}")));
    assert!(!version(Build::Today).contains('+'));
}
