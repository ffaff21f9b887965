//! A virtual machine, for the tests that need a kernel of their own: its control groups, file
//! systems or devices.
//!
//! QEMU emulates one core in software, with no network. It boots Debian's kernel, which
//! `dist/vm/fetch-kernel target/vm-kernel` unpacks, into an initramfs that has busybox and this
//! build's programs under their own paths. There the test runs itself once more, as root.

use std::env::consts::ARCH;
use std::ffi::{OsStr, OsString};
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, PipeReader};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::Arc;
use std::time::Duration;
use std::{env, thread};

use bindery_server::internal::PidFd;
use nix::unistd::Pid;
use tempfile::TempDir;

use super::{COMMAND, finish, test_apps};

const BOOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/dist/vm/boot");
const GUEST_VARIABLE: &str = "BINDERY_TEST_GUEST";
const LIFETIME: Duration = Duration::from_secs(600);

/// Whether this process runs in such a machine.
pub(crate) fn is_guest() -> bool {
    env::var_os(GUEST_VARIABLE).is_some()
}

/// What a machine has besides its core and its memory.
#[derive(Debug, Default)]
pub(crate) struct Machine {
    modules: Vec<&'static str>,
    arguments: Vec<OsString>,
    /// The options of `mke2fs` and the size.
    disks: Vec<(Vec<&'static str>, &'static str)>,
    files: Vec<(&'static str, u64)>,
}

impl Machine {
    /// Loads these modules of the kernel, and those that they depend on.
    pub(crate) fn modules(mut self, names: &[&'static str]) -> Self {
        self.modules.extend(names);
        self
    }

    /// Gives QEMU more arguments, such as `-device`.
    pub(crate) fn arguments(mut self, arguments: &[impl AsRef<OsStr>]) -> Self {
        self.arguments.extend(arguments.iter().map(|argument| argument.as_ref().to_owned()));
        self
    }

    /// Adds an empty file to the folder in which QEMU runs, for a `-drive`.
    pub(crate) fn file(mut self, name: &'static str, bytes: u64) -> Self {
        self.files.push((name, bytes));
        self
    }

    /// Adds an empty ext4 file system, made with these options. The first is `/dev/vda`.
    pub(crate) fn disk(mut self, size: &'static str, options: &[&'static str]) -> Self {
        self.disks.push((options.into(), size));
        self.with_ext4()
    }

    /// Loads what it takes to mount a disk.
    pub(crate) fn with_ext4(self) -> Self {
        self.modules(&["virtio_pci", "virtio_blk", "crc32c_generic", "ext4", "quota_v2"])
    }

    /// Runs `test` in the machine. It must be the whole of the calling test.
    pub(crate) fn run(self, test: impl FnOnce()) {
        if is_guest() {
            return test();
        }
        let Some(machine) = self.prepare(&[test_apps()]) else { return };
        let mut run = machine.start(&[]);
        while run.next_line().is_some() {}
        println!("{}", run.console());
        assert!(run.console().contains("ok. 1 passed"), "it failed in the virtual machine");
    }

    /// For a test that boots it several times, and is run in it each time. Besides the command it
    /// has these programs. None if the test has been skipped.
    pub(crate) fn prepare(mut self, programs: &[&Path]) -> Option<Prepared> {
        let kernel = Path::new(COMMAND).ancestors().nth(2).unwrap().join("vm-kernel");
        if let Some(lack) = find_lack(&kernel) {
            bindery_skip::skip(&lack);
            return None;
        }
        let scratch = tempfile::tempdir().unwrap();
        fill_root(&scratch.path().join("root"), programs);
        for (name, bytes) in &self.files {
            File::create(scratch.path().join(name)).unwrap().set_len(*bytes).unwrap();
        }
        for (index, (options, size)) in std::mem::take(&mut self.disks).into_iter().enumerate() {
            let image = scratch.path().join(format!("disk-{index}"));
            make_ext4(&image, size, &options);
            let drive = format!("file={},format=raw,if=virtio,cache=unsafe", image.display());
            self = self.arguments(&["-drive", &drive]);
        }
        Some(Prepared { machine: self, kernel, scratch })
    }
}

/// A machine whose files are ready.
pub(crate) struct Prepared {
    machine: Machine,
    kernel: PathBuf,
    scratch: TempDir,
}

impl Prepared {
    /// The one in which QEMU runs.
    pub(crate) fn folder(&self) -> &Path {
        self.scratch.path()
    }

    pub(crate) fn start(&self, more_arguments: &[OsString]) -> Run {
        let (mut qemu, (output, writer)) = (Command::new(BOOT), io::pipe().unwrap());
        qemu.arg(&self.kernel).arg(self.folder().join("root")).current_dir(self.folder());
        qemu.env("MODULES", self.machine.modules.join(" "));
        qemu.args(["-accel", "tcg", "-smp", "1", "-m", "768", "-display", "none"]);
        qemu.args(&self.machine.arguments).args(more_arguments).stdin(Stdio::null());
        let qemu = qemu.stdout(writer.try_clone().unwrap()).stderr(writer).spawn().unwrap();
        let process = Arc::new(PidFd::open(Pid::from_raw(qemu.id().cast_signed())).unwrap());
        let timed = Arc::clone(&process);
        thread::spawn(move || {
            if !timed.wait(LIFETIME) {
                timed.kill();
            }
        });
        Run { qemu, process, output: BufReader::new(output), console: String::new() }
    }
}

/// One boot of a machine, which ends when this is dropped.
pub(crate) struct Run {
    qemu: Child,
    process: Arc<PidFd>,
    output: BufReader<PipeReader>,
    console: String,
}

impl Run {
    /// What the machine prints next. None once it is off.
    pub(crate) fn next_line(&mut self) -> Option<String> {
        let mut bytes = Vec::new();
        self.output.read_until(b'\n', &mut bytes).ok().filter(|count| *count > 0)?;
        let line = String::from_utf8_lossy(&bytes).replace('\r', "");
        self.console += &line;
        Some(line)
    }

    /// All lines so far.
    pub(crate) fn console(&self) -> &str {
        &self.console
    }

    /// QEMU's process.
    pub(crate) fn power_switch(&self) -> Arc<PidFd> {
        Arc::clone(&self.process)
    }
}

impl Drop for Run {
    fn drop(&mut self) {
        self.process.kill();
        let _ = self.qemu.wait();
    }
}

pub(super) fn make_ext4(image: &Path, size: &str, options: &[&str]) {
    let mut make = tool("mke2fs");
    make.args(["-q", "-t", "ext4"]).args(options).arg(image).arg(size);
    succeed(make);
}

fn find_lack(kernel: &Path) -> Option<String> {
    let qemu = format!("qemu-system-{ARCH}");
    let tools = [&qemu, &strip(), "busybox", "modprobe", "mke2fs"];
    if let Some(missing) = tools.into_iter().find(|name| find_tool(name).is_none()) {
        return Some(format!("there is no {missing}"));
    }
    let advice = format!("there is no kernel; run dist/vm/fetch-kernel {}", kernel.display());
    (!kernel.join("architecture").exists()).then_some(advice)
}

fn fill_root(root: &Path, programs: &[&Path]) {
    let this_test = env::current_exe().unwrap();
    for program in [Path::new(COMMAND), &this_test].iter().chain(programs) {
        // Most of a debug build is symbols, which the guest would be slow to unpack and to hash.
        let mut strip = tool(&strip());
        strip.arg(program).arg("-o").arg(place_in(root, program));
        succeed(strip);
    }
    let (program, name) = (this_test.display(), thread::current().name().unwrap().to_owned());
    let job = format!("{GUEST_VARIABLE}=1 '{program}' --exact '{name}' --nocapture --color never");
    fs::write(root.join("job"), job).unwrap();
}

/// The one for this build's processor, which under user-mode emulation is not the machine's.
fn strip() -> String {
    format!("{ARCH}-linux-gnu-strip")
}

/// Where a file of this machine's goes, with the folders above it made.
fn place_in(root: &Path, file: &Path) -> PathBuf {
    let place = root.join(file.strip_prefix("/").unwrap());
    fs::create_dir_all(place.parent().unwrap()).unwrap();
    place
}

/// Also where an ordinary user's PATH does not lead.
fn find_tool(name: &str) -> Option<PathBuf> {
    let path = env::var_os("PATH").unwrap_or_default();
    let folders = env::split_paths(&path).chain(["/usr/sbin".into(), "/sbin".into()]);
    folders.map(|folder| folder.join(name)).find(|file| file.is_file())
}

fn tool(name: &str) -> Command {
    Command::new(find_tool(name).expect(name))
}

#[track_caller]
fn succeed(command: Command) -> String {
    let description = format!("{command:?}");
    let output = finish(command);
    assert_eq!(output.status, 0, "{description}: {}", output.stderr);
    output.stdout
}
