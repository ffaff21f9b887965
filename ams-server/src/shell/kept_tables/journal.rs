//! The changes that a table has had since its file was written.
//!
//! The first line is `{"format": 1}`. Each further one is `[key, row]`, with `null` for a row that
//! has gone. A line counts once its newline is there, so a crash leaves a change whole or absent.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::os::unix::fs::{FileExt, OpenOptionsExt};
use std::path::PathBuf;
use std::sync::Arc;

use serde_json::{Value, json};

use super::{Changes, Rows, set_aside};
use crate::versioned::{self, Unreadable};
use crate::{durable, tenancy};

const FORMAT: u32 = 1;

#[derive(Debug)]
pub(super) struct Journal {
    path: PathBuf,
    /// Of the lines that are whole. Zero if there is no file.
    len: usize,
}

impl Journal {
    /// Applies what the journal at `path` holds, if there is one.
    pub(super) fn replay(path: PathBuf, rows: &mut Rows) -> io::Result<Self> {
        let bytes = match fs::read(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => Vec::new(),
            bytes => bytes?,
        };
        let mut len = 0;
        for line in bytes.split_inclusive(|byte| *byte == b'\n').filter(|it| it.ends_with(b"\n")) {
            match apply(line, len == 0, rows) {
                Ok(()) => len += line.len(),
                Err(newer @ Unreadable::Newer(_)) => return Err(io::Error::other(newer)),
                // The lines before it stay in force, also at the next boot.
                Err(Unreadable::Damaged(cause)) => {
                    set_aside(&path, &cause, |aside| fs::write(aside, &bytes))?;
                    File::options().write(true).open(&path)?.set_len(len as u64)?;
                    break;
                }
            }
        }
        Ok(Self { path, len })
    }

    pub(super) fn len(&self) -> usize {
        self.len
    }

    /// After an error, the next call writes over whatever this one has left.
    pub(super) fn append(&mut self, changes: &Changes) -> io::Result<()> {
        let mut lines = Vec::new();
        if self.len == 0 {
            lines = format!("{}\n", json!({ "format": FORMAT })).into_bytes();
        }
        for (key, row) in changes {
            serde_json::to_writer(&mut lines, &(&**key, row.as_deref()))?;
            lines.push(b'\n');
        }
        tenancy::check()?;
        durable::with_reserve(|| {
            let mut options = File::options();
            options.write(true).create(true).truncate(false).mode(0o600);
            let file = options.open(&self.path)?;
            file.set_len(self.len as u64)?;
            file.write_all_at(&lines, self.len as u64)?;
            file.sync_all()
        })?;
        if self.len == 0 {
            durable::sync_name(&self.path)?;
        }
        self.len += lines.len();
        Ok(())
    }

    /// All of it is in the table's file now.
    pub(super) fn remove(&mut self) -> io::Result<()> {
        fs::remove_file(&self.path)?;
        self.len = 0;
        durable::sync_name(&self.path)
    }
}

fn apply(line: &[u8], is_first: bool, rows: &mut Rows) -> Result<(), Unreadable> {
    if is_first {
        return versioned::parse::<Value>(line, FORMAT).map(drop);
    }
    let (key, row): (String, Option<Value>) =
        serde_json::from_slice(line).map_err(|why| Unreadable::Damaged(why.to_string()))?;
    match row {
        Some(row) => rows.insert(key.into(), Arc::new(row)),
        None => rows.remove(key.as_str()),
    };
    Ok(())
}
