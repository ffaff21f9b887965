//! Takes in the zip that an app writes to its session, and installs such zips.
//!
//! Each stream has a thread of its own, so a writer that stalls holds up nobody. The bytes go to a
//! file with no name, which needs no cleaning up whatever happens.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Write};
use std::net::Shutdown;
use std::os::fd::AsRawFd;
use std::os::unix::net::UnixStream;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::{Duration, Instant};

use bindery_proto::content::pm::i_package_manager::InstallRequest;

use super::archive::Archive;
use super::failure::{Failure, NO_ROOM, reason_of};
use super::manager::{Editor, PackageManager};
use super::source::Source;
use super::store::StoreError;

const CHUNK_BYTES: usize = 64 << 10;
const REPORT_INTERVAL: Duration = Duration::from_millis(50);

/// Hears how a stream is doing, on its thread. It is kept for as long as that runs.
pub(crate) trait FeedListener: Send + 'static {
    fn on_written(&self, total_bytes: u64);
    /// Comes before the writer finds the stream closed.
    fn on_failed(&self, failure: Failure);
}

/// The bytes that one app has in all of its sessions.
pub(crate) type StagedBytes = Arc<AtomicU64>;

/// A zip on its way in. Dropping it never waits for the disk.
#[derive(Debug)]
pub(crate) struct Feed {
    stream: Arc<UnixStream>,
    /// Has no room for a message, so a zip that nobody takes is deleted by its own thread.
    zip: Receiver<Result<Zip, Failure>>,
}

impl Feed {
    /// How many of the daemon's descriptors one takes, with the writer's end until that is sent.
    pub(crate) const DESCRIPTORS: usize = 3;
    /// Its buffer, and the part of its thread's stack that is used.
    pub(crate) const BYTES: usize = 2 * CHUNK_BYTES;

    /// Takes what has been written so far, and no more.
    fn finish(self) -> Result<Zip, Failure> {
        let _ = self.stream.shutdown(Shutdown::Read);
        let lost = |_| Failure::new("INSTALL_FAILED_INTERNAL_ERROR", "the zip was lost");
        self.zip.recv().map_err(lost)?
    }
}

impl Drop for Feed {
    fn drop(&mut self) {
        let _ = self.stream.shutdown(Shutdown::Both);
    }
}

#[derive(Debug)]
struct Zip {
    file: File,
    bytes: u64,
    staged: StagedBytes,
}

impl Drop for Zip {
    fn drop(&mut self) {
        self.staged.fetch_sub(self.bytes, Relaxed);
    }
}

/// One zip of an install.
#[derive(Debug)]
pub(crate) struct Part {
    pub(crate) session: i32,
    pub(crate) feed: Option<Feed>,
    /// The package that it must hold.
    pub(crate) package: Option<String>,
}

impl PackageManager {
    /// Also gives the writer's end. It does not wait for the disk.
    pub(crate) fn open_feed(
        &self,
        staged: StagedBytes,
        listener: impl FeedListener,
    ) -> io::Result<(Feed, UnixStream)> {
        let (stream, writer) = UnixStream::pair()?;
        let (stream, (sender, zip)) = (Arc::new(stream), mpsc::sync_channel(0));
        let (manager, reader) = (self.clone(), Arc::clone(&stream));
        thread::Builder::new().name("install-feed".to_owned()).spawn(move || {
            let zip = manager.receive(&reader, staged, &listener);
            if let Err(failure) = &zip {
                listener.on_failed(failure.clone());
            }
            let _ = reader.shutdown(Shutdown::Both);
            let _ = sender.send(zip);
        })?;
        Ok((Feed { stream, zip }, writer))
    }

    fn receive(
        &self,
        mut stream: &UnixStream,
        staged: StagedBytes,
        listener: &impl FeedListener,
    ) -> Result<Zip, Failure> {
        let failed = |error: io::Error| {
            Failure::new(reason_of(error.kind()), format!("cannot store the zip: {error}"))
        };
        let file = self.store().nameless_file().map_err(StoreError::into_install_failure)?;
        let mut zip = Zip { file, bytes: 0, staged };
        let (mut chunk, mut reported) = (vec![0; CHUNK_BYTES], None::<Instant>);
        loop {
            let count = match stream.read(&mut chunk) {
                Ok(0) => break,
                Err(error) if error.kind() == ErrorKind::Interrupted => continue,
                count => count.map_err(failed)?,
            };
            zip.bytes += count as u64;
            self.check_staged(count as u64, zip.staged.fetch_add(count as u64, Relaxed))?;
            zip.file.write_all(&chunk[..count]).map_err(failed)?;
            if reported.is_none_or(|last| last.elapsed() >= REPORT_INTERVAL) {
                listener.on_written(zip.bytes);
                reported = Some(Instant::now());
            }
        }
        listener.on_written(zip.bytes);
        Ok(zip)
    }

    fn check_staged(&self, more: u64, staged: u64) -> Result<(), Failure> {
        let limit = self.settings().limits.staged_bytes as u64;
        if staged + more > limit {
            let cause = format!("the app's sessions hold over {limit} bytes (limit.staged-bytes)");
            return Err(Failure::new(NO_ROOM, cause));
        }
        if more > self.room()?.spare.bytes {
            return Err(Failure::new(NO_ROOM, "the zip would take a part of disk.reserve"));
        }
        Ok(())
    }

    /// Installs all or none, and gives their names. `request` has the options, and no path.
    pub(crate) fn install_parts(
        &self,
        parts: Vec<Part>,
        request: &InstallRequest,
        installer: Option<&str>,
        on_checked: impl FnOnce(),
    ) -> Result<Vec<String>, Failure> {
        let editor = self.edit();
        let sources: Result<Vec<_>, _> = parts.into_iter().map(|it| editor.unpack(it)).collect();
        let sources = sources?;
        on_checked();
        let installed = editor.install_all(sources, request, installer)?;
        Ok(installed.into_iter().map(|result| result.package_name).collect())
    }
}

impl Editor<'_> {
    fn unpack(&self, Part { session, feed, package }: Part) -> Result<Source, Failure> {
        let invalid = |cause| Failure::new("INSTALL_FAILED_INVALID_APK", cause);
        let feed =
            feed.ok_or_else(|| invalid(format!("nothing was written to session {session}")))?;
        let zip = feed.finish()?;
        let path = PathBuf::from(format!("/proc/self/fd/{}", zip.file.as_raw_fd()));
        let rename = |failure: Failure| {
            let detail =
                failure.detail.replace(&*path.to_string_lossy(), &format!("session {session}"));
            Failure { detail, ..failure }
        };
        let archive =
            Archive::open(&path, &self.settings().packages).map_err(|it| rename(it.into()))?;
        let (bytes, spare) = (archive.unpacked_bytes(), self.room()?.spare.bytes);
        if bytes > spare {
            let cause =
                format!("it unpacks to {bytes} bytes; beyond disk.reserve {spare} are free");
            return Err(Failure::new(NO_ROOM, cause));
        }
        let scratch = self.store.scratch().map_err(StoreError::into_install_failure)?;
        let source = Source::of_archive(&archive, scratch, None).map_err(rename)?;
        let found = source.manifest.package();
        match package.filter(|expected| expected != found) {
            Some(expected) => Err(invalid(format!(
                "session {session} is for {expected}, and its zip holds {found}"
            ))),
            None => Ok(source),
        }
    }
}
