//! The ways to open a provider's file.

use std::fs::OpenOptions;
use std::str::FromStr;

use crate::{Error, Result};

/// How a file is opened. All but [`OpenMode::Read`] create a file that is missing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum OpenMode {
    /// `r`.
    Read,
    /// `w` or `wt`: what was in the file is erased.
    Write,
    /// `wa`.
    Append,
    /// `rw`.
    ReadWrite,
    /// `rwt`: what was in the file is erased.
    ReadWriteTruncate,
}

impl OpenMode {
    /// Android's letters for it.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Read => "r",
            Self::Write => "w",
            Self::Append => "wa",
            Self::ReadWrite => "rw",
            Self::ReadWriteTruncate => "rwt",
        }
    }

    /// Options that give just this access, for a provider to open its file with.
    pub fn options(self) -> OpenOptions {
        let mut options = OpenOptions::new();
        options
            .read(self.reads())
            .write(self.writes())
            .create(self.writes())
            .append(self == Self::Append)
            .truncate(matches!(self, Self::Write | Self::ReadWriteTruncate));
        options
    }

    fn reads(self) -> bool {
        !matches!(self, Self::Write | Self::Append)
    }

    pub(super) fn writes(self) -> bool {
        self != Self::Read
    }
}

impl FromStr for OpenMode {
    type Err = Error;

    fn from_str(mode: &str) -> Result<Self> {
        match mode {
            "r" => Ok(Self::Read),
            "w" | "wt" => Ok(Self::Write),
            "wa" => Ok(Self::Append),
            "rw" => Ok(Self::ReadWrite),
            "rwt" => Ok(Self::ReadWriteTruncate),
            _ => Err(Error::IllegalArgument(format!(
                "Bad mode: {mode:?} is none of r, w, wt, wa, rw and rwt"
            ))),
        }
    }
}
