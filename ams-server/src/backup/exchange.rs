//! The two memory files through which an agent gets and gives its bytes.
//!
//! Neither can grow, so an agent cannot make the daemon hold more than its quota, and neither can
//! make a read wait. The output's pages cost nothing until they are written.

use std::fs::File;
use std::io;
use std::os::unix::fs::FileExt;

use bindery_binder::ParcelFileDescriptor;
use bindery_proto::backup::BackupResult;
use nix::fcntl::{FcntlArg, SealFlag, fcntl};
use nix::sys::memfd::{MFdFlags, memfd_create};

use crate::manager::Transfer;

const FIXED_SIZE: SealFlag =
    SealFlag::F_SEAL_GROW.union(SealFlag::F_SEAL_SHRINK).union(SealFlag::F_SEAL_SEAL);

/// The daemon's end of the file that an agent writes.
#[derive(Debug)]
pub(super) struct Output {
    file: File,
    quota: usize,
}

pub(super) fn prepare(
    input: &[u8],
    quota: usize,
    version_code: i64,
) -> io::Result<(Transfer, Output)> {
    let (given, file) = (memory_file()?, memory_file()?);
    given.write_all_at(input, 0)?;
    fcntl(&given, FcntlArg::F_ADD_SEALS(FIXED_SIZE | SealFlag::F_SEAL_WRITE))?;
    file.set_len(quota as u64)?;
    fcntl(&file, FcntlArg::F_ADD_SEALS(FIXED_SIZE))?;
    let input = ParcelFileDescriptor::new(given);
    let output = ParcelFileDescriptor::new(file.try_clone()?);
    Ok((Transfer { input, output, version_code }, Output { file, quota }))
}

fn memory_file() -> io::Result<File> {
    Ok(memfd_create("backup", MFdFlags::MFD_CLOEXEC | MFdFlags::MFD_ALLOW_SEALING)?.into())
}

impl Output {
    /// The data and the state that the agent says that it has written.
    pub(super) fn read(self, claim: &BackupResult) -> io::Result<(Vec<u8>, Vec<u8>)> {
        let lengths = usize::try_from(claim.data_bytes).ok().zip(claim.state_bytes.try_into().ok());
        let fits = |(data, state): &(usize, usize)| data.saturating_add(*state) <= self.quota;
        let Some((data_bytes, state_bytes)) = lengths.filter(fits) else {
            let BackupResult { data_bytes, state_bytes, .. } = claim;
            let message = format!("{data_bytes} and {state_bytes} bytes do not fit {}", self.quota);
            return Err(io::Error::other(message));
        };
        let mut data = vec![0; data_bytes + state_bytes];
        self.file.read_exact_at(&mut data, 0)?;
        let state = data.split_off(data_bytes);
        Ok((data, state))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_agent_can_neither_change_its_input_nor_pass_its_quota() {
        let (transfer, _output) = prepare(b"old", 10, 1).unwrap();
        let input = File::from(transfer.input.into_owned().unwrap());
        let output = File::from(transfer.output.into_owned().unwrap());
        assert!(input.write_all_at(b"new", 0).is_err());
        assert!(output.write_all_at(&[1; 10], 0).is_ok());
        assert!(output.write_all_at(&[1], 10).is_err() && output.set_len(0).is_err());
    }

    #[test]
    fn lengths_that_cannot_be_true_are_refused() {
        for (data_bytes, state_bytes) in [(-1, 0), (0, -1), (6, 5), (i64::MAX, i64::MAX)] {
            let claim = BackupResult { data_bytes, state_bytes, ..BackupResult::default() };
            assert!(prepare(b"", 10, 1).unwrap().1.read(&claim).is_err(), "{claim:?}");
        }
    }
}
