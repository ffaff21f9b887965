//! A virtual machine's disk with a write cache that a power cut really loses.
//!
//! QEMU reaches it over a Unix socket, by the NBD protocol. A write is safe once a flush has been
//! answered. Until then each of its 4 KiB blocks may or may not have reached the medium, whatever
//! the order of the writes. No block is torn, and nothing that was flushed is harmed.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fs;
use std::io::{self, Read, Write};
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};

use bindery_server::internal::PidFd;
use fastrand::Rng;

const BLOCK: usize = 4096;

const EXPORT_NAME: u32 = 1;
const OPTION_REPLY: u64 = 0x3_e889_0455_65a9;
const UNSUPPORTED: u32 = 0x8000_0001;
const HAS_FLAGS_AND_FLUSH: u16 = 0b101;
const REPLY: u32 = 0x6744_6698;
const READ: u16 = 0;
const WRITE: u16 = 1;
const FLUSH: u16 = 3;

#[derive(Default)]
struct Medium {
    /// As the machine sees it.
    image: Vec<u8>,
    /// What each block has held since the last flush, before what it holds now.
    earlier: BTreeMap<usize, Vec<Vec<u8>>>,
    /// Writes and flushes until the power is cut.
    requests_left: Option<u32>,
    is_cut: bool,
}

pub(crate) struct VolatileDisk {
    medium: Arc<Mutex<Medium>>,
    socket: PathBuf,
    listener: Arc<UnixListener>,
}

/// The disk during one boot.
pub(crate) struct Power {
    medium: Arc<Mutex<Medium>>,
    socket: PathBuf,
    machine: Arc<PidFd>,
    server: JoinHandle<()>,
}

impl VolatileDisk {
    /// 64 MiB. Its socket goes into `folder`.
    pub(crate) fn with_ext4(folder: &Path) -> Self {
        let (file, socket) = (folder.join("disk"), folder.join("disk.socket"));
        let options = ["-b", "4096", "-E", "lazy_itable_init=0,lazy_journal_init=0"];
        super::vm::make_ext4(&file, "64M", &options);
        let medium = Medium { image: fs::read(file).unwrap(), ..Medium::default() };
        let listener = Arc::new(UnixListener::bind(&socket).unwrap());
        Self { medium: Arc::new(Mutex::new(medium)), socket, listener }
    }

    /// QEMU's, to have it as `/dev/vda`.
    pub(crate) fn arguments(&self) -> [OsString; 2] {
        let server = format!("driver=nbd,server.type=unix,server.path={}", self.socket.display());
        ["-drive".into(), format!("{server},if=virtio,cache=writeback").into()]
    }

    /// Serves a machine that has just been started, and kills it at the cut.
    pub(crate) fn serve(&self, machine: Arc<PidFd>) -> Power {
        let (medium, listener) = (Arc::clone(&self.medium), Arc::clone(&self.listener));
        let switch = Arc::clone(&machine);
        let server = thread::spawn(move || {
            let (mut stream, _) = listener.accept().unwrap();
            let _ = greet(&mut stream, &medium).and_then(|()| answer(&mut stream, &medium));
            // Before the socket closes, so that the machine never sees its disk fail.
            switch.kill();
        });
        Power { medium: Arc::clone(&self.medium), socket: self.socket.clone(), machine, server }
    }
}

impl Power {
    /// The request after that many is never carried out.
    pub(crate) fn cut_after(&self, requests: u32) {
        self.medium.lock().unwrap().requests_left = Some(requests);
    }

    pub(crate) fn cut(&self) {
        self.medium.lock().unwrap().is_cut = true;
        self.machine.kill();
    }

    /// For when the machine is off. Gives the number of blocks lost, or None if there was no cut.
    pub(crate) fn lose_unflushed(self, rng: &mut Rng) -> Option<usize> {
        if !std::mem::take(&mut self.medium.lock().unwrap().is_cut) {
            // The machine may never have connected.
            drop(UnixStream::connect(&self.socket));
            return None;
        }
        self.server.join().unwrap();
        let Medium { image, earlier, requests_left, .. } = &mut *self.medium.lock().unwrap();
        let (loses_all, mut lost) = (rng.bool(), 0);
        for (block, contents) in std::mem::take(earlier) {
            let survivor = if loses_all { 0 } else { rng.usize(..=contents.len()) };
            if let Some(content) = contents.get(survivor) {
                image[block * BLOCK..][..BLOCK].copy_from_slice(content);
                lost += 1;
            }
        }
        *requests_left = None;
        Some(lost)
    }
}

fn take<const N: usize>(stream: &mut UnixStream) -> io::Result<[u8; N]> {
    let mut bytes = [0; N];
    stream.read_exact(&mut bytes).map(|()| bytes)
}

fn take_data(stream: &mut UnixStream, length: usize) -> io::Result<Vec<u8>> {
    let mut bytes = vec![0; length];
    stream.read_exact(&mut bytes).map(|()| bytes)
}

/// Refuses every option but the plainest way to ask for the disk.
fn greet(stream: &mut UnixStream, medium: &Mutex<Medium>) -> io::Result<()> {
    stream.write_all(b"NBDMAGICIHAVEOPT\0\x01")?;
    let _client_flags = take::<4>(stream)?;
    loop {
        let (_magic, option) = (take::<8>(stream)?, u32::from_be_bytes(take(stream)?));
        let length = u32::from_be_bytes(take(stream)?);
        take_data(stream, length as usize)?;
        if option == EXPORT_NAME {
            let size = medium.lock().unwrap().image.len() as u64;
            let flags = HAS_FLAGS_AND_FLUSH.to_be_bytes();
            return stream.write_all(&[&size.to_be_bytes()[..], &flags, &[0; 124]].concat());
        }
        let (option, refusal) = (option.to_be_bytes(), UNSUPPORTED.to_be_bytes());
        stream
            .write_all(&[&OPTION_REPLY.to_be_bytes()[..], &option, &refusal, &[0; 4]].concat())?;
    }
}

/// Returns at the cut.
fn answer(stream: &mut UnixStream, medium: &Mutex<Medium>) -> io::Result<()> {
    loop {
        let (_magic_and_flags, command) = (take::<6>(stream)?, u16::from_be_bytes(take(stream)?));
        let (handle, offset) = (take::<8>(stream)?, u64::from_be_bytes(take(stream)?));
        let (offset, length) =
            (usize::try_from(offset).unwrap(), u32::from_be_bytes(take(stream)?) as usize);
        let data = take_data(stream, if command == WRITE { length } else { 0 })?;
        let mut reply = [&REPLY.to_be_bytes()[..], &[0; 4], &handle].concat();
        let mut medium = medium.lock().unwrap();
        if command != READ
            && let Some(left) = medium.requests_left
        {
            medium.is_cut |= left == 0;
            medium.requests_left = Some(left.saturating_sub(1));
        }
        match command {
            _ if medium.is_cut => return Ok(()),
            READ => reply.extend(&medium.image[offset..][..length]),
            WRITE => medium.write(offset, &data),
            FLUSH if std::env::var_os("LIE").is_some() => {}
            FLUSH => medium.earlier.clear(),
            _ => return Ok(()),
        }
        drop(medium);
        stream.write_all(&reply)?;
    }
}

impl Medium {
    fn write(&mut self, offset: usize, data: &[u8]) {
        for block in offset / BLOCK..(offset + data.len()).div_ceil(BLOCK) {
            let content = self.image[block * BLOCK..][..BLOCK].to_vec();
            self.earlier.entry(block).or_default().push(content);
        }
        self.image[offset..][..data.len()].copy_from_slice(data);
    }
}
