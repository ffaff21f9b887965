//! Both ends of the witness app's interface, for the app and for the tests.

use std::fs::File;
use std::io::{self, Write};
use std::os::fd::{AsFd, OwnedFd};

use bindery_binder::{Error, Exception, ParcelFileDescriptor, Result, SharedBuffer};
use bindery_binder::{StreamSender, stream};

mod generated {
    include!(concat!(env!("OUT_DIR"), "/aidl.rs"));
}

pub use generated::witness::{IWitness, WitnessProxy};

/// The colour of the activity `.Paint` before a tap.
pub const UNTOUCHED: u32 = 0xff12_3456;
/// Its colour after one.
pub const TOUCHED: u32 = 0xff65_4321;

/// Answers with the name that its closure gives.
pub struct Named<F>(pub F);

impl<F> std::fmt::Debug for Named<F> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Named")
    }
}

impl<F: Fn() -> String + Send + Sync + 'static> IWitness for Named<F> {
    fn name(&self) -> Result<String> {
        Ok(self.0())
    }

    fn ask(&self, other: &WitnessProxy) -> Result<String> {
        other.name()
    }

    fn reverse(&self, bytes: &[u8]) -> Result<Vec<u8>> {
        Ok(bytes.iter().rev().copied().collect())
    }

    fn count(&self, numbers: &mut Vec<i32>) -> Result<()> {
        numbers.iter_mut().zip(0..).for_each(|(number, index)| *number = index);
        Ok(())
    }

    fn list(&self, limit: i32, numbers: &StreamSender<i32>) -> Result<()> {
        (0..limit).for_each(|number| numbers.send(&number).expect("a reader"));
        Ok(())
    }

    fn drain(&self, pipe: &ParcelFileDescriptor) -> Result<String> {
        let pipe = File::from(pipe.as_fd().try_clone_to_owned().expect("a descriptor"));
        Ok(io::read_to_string(pipe).expect("text"))
    }

    fn copy(&self, buffer: &SharedBuffer) -> Result<Vec<u8>> {
        let mut bytes = vec![0; buffer.len()];
        buffer.read_at(0, &mut bytes)?;
        Ok(bytes)
    }

    fn refuse(&self, code: i32) -> Result<()> {
        Err(Exception::service_specific(code, "as asked").into())
    }
}

/// Calls every method of the witness in `package`, and panics at a wrong answer.
pub fn call_everything(witness: &WitnessProxy, package: &str) -> Result<()> {
    assert_eq!(witness.name()?, package);
    assert_eq!(witness.ask(&WitnessProxy::new(Named(|| "the caller".to_owned())))?, "the caller");

    // In the ring, in a segment of its own, and in that segment again.
    for len in [100, 300_000, 200_000] {
        let bytes: Vec<u8> = (0..=250).cycle().take(len).collect();
        assert!(witness.reverse(&bytes)?.iter().eq(bytes.iter().rev()));
    }
    let mut numbers = vec![-1; 3];
    witness.count(&mut numbers)?;
    assert_eq!(numbers, [0, 1, 2]);

    let (sender, receiver) = stream(4);
    witness.list(100, &sender)?;
    drop(sender);
    assert!(receiver.into_iter().map(|number| number.expect("a number")).eq(0..100));

    let (reader, mut writer) = io::pipe().expect("a pipe");
    writer.write_all(b"piped").expect("room in the pipe");
    drop(writer);
    assert_eq!(witness.drain(&OwnedFd::from(reader).into())?, "piped");
    assert_eq!(witness.copy(&SharedBuffer::new_sealed(5000, |bytes| bytes.fill(7))?)?, [7; 5000]);

    assert_eq!(witness.refuse(9), Err(Error::from(Exception::service_specific(9, "as asked"))));
    Ok(())
}
