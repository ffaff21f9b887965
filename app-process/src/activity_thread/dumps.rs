//! Lets an activity or a service describe itself to the system's owner.

use std::fs::File;
use std::io::{BufWriter, Write};

use bindery_binder::{Binder, ParcelFileDescriptor};

use super::h::H;
use crate::{Result, crash};

impl H {
    pub(super) fn handle_dump(&self, token: &Binder, args: &[String], to: ParcelFileDescriptor) {
        if args == ["--view"] {
            self.flush_windows();
        }
        if let Err(error) = self.write_dump(token, args, to) {
            log::warn!(target: "ActivityThread", "Unable to write a dump: {error}");
        }
    }

    fn write_dump(&self, token: &Binder, args: &[String], to: ParcelFileDescriptor) -> Result<()> {
        let mut out = BufWriter::new(File::from(to.into_owned()?));
        let dumped =
            crash::catch_panic(|| match (self.activities.get(token), self.services.get(token)) {
                (Some(running), _) => running.dump(args, &mut out),
                (_, Some(record)) => record.service.dump(args, &mut out),
                (None, None) => Ok(()),
            });
        if let Err(error) = dumped {
            writeln!(out, "Exception occurred while dumping: {error}")?;
        }
        Ok(out.flush()?)
    }
}
