//! Which processor an executable is for, so that a wrong build is refused before it is installed.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, bail};

/// ELF's number of each, its name, and Rust's usual target for it.
const KNOWN: [(u16, &str, &str); 5] = [
    (3, "x86", "i686-unknown-linux-gnu"),
    (40, "arm", "armv7-unknown-linux-gnueabihf"),
    (62, "x86_64", "x86_64-unknown-linux-gnu"),
    (183, "aarch64", "aarch64-unknown-linux-gnu"),
    (243, "riscv64", "riscv64gc-unknown-linux-gnu"),
];
const BIG_ENDIAN: u8 = 2;

/// By ELF's number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Processor(pub(super) u16);

impl Processor {
    pub(super) fn of(executable: &Path) -> Result<Self> {
        let mut header = [0; 20];
        let read = File::open(executable).and_then(|mut file| file.read_exact(&mut header));
        read.with_context(|| format!("cannot read {executable:?}"))?;
        let [0x7f, b'E', b'L', b'F', _, order, .., first, second] = header else {
            bail!("{executable:?} is no executable for Linux; choose another --target");
        };
        let read = if order == BIG_ENDIAN { u16::from_be_bytes } else { u16::from_le_bytes };
        Ok(Self(read([first, second])))
    }

    /// Compares it with this command's own, since a 64-bit kernel may have only 32-bit libraries.
    pub(super) fn check_is_own(self, machine: &str) -> Result<()> {
        let own = Self::of(Path::new("/proc/self/exe"))?;
        if self == own {
            return Ok(());
        }
        let advice = own.known().map(|(_, _, target)| format!("; build it with --target {target}"));
        let (built, own, advice) = (self.name(), own.name(), advice.unwrap_or_default());
        bail!("the app is built for {built}, and {machine} is {own}{advice}")
    }

    fn known(self) -> Option<(u16, &'static str, &'static str)> {
        KNOWN.into_iter().find(|(number, ..)| *number == self.0)
    }

    fn name(self) -> String {
        self.known().map_or_else(|| format!("ELF machine {}", self.0), |(_, name, _)| name.into())
    }
}
