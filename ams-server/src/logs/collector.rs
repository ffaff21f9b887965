//! The thread that reads all logs and answers their readers.
//!
//! It works in turns, and rests after each for several times as long as the turn took. That bounds
//! the processor time that logging can take, and it makes logging cheap: a writer wakes nobody while
//! the collector rests. A reader's question ends the rest. With nothing to read it sleeps for good.

use std::collections::HashMap;
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};
use std::{io, thread};

use bindery_binder::Exception;
use bindery_proto::host::{Level, LogFds, Record};
use bindery_proto::log::i_log_service::Batch;
use bindery_proto::log::{LogBuffer, LogEntry, LogPriority};
use futures_channel::oneshot;
use nix::sys::epoll::{Epoll, EpollCreateFlags, EpollEvent, EpollFlags, EpollTimeout};

use super::buffer::Buffer;
use super::journal::Journal;
use super::output::OutputFile;
use super::share::Stored;
use super::source::{self, Source};
use super::{Inbox, Origin};
use crate::Settings;

const MAX_WAITING_READERS: usize = 256;
const REST_PER_WORK: u32 = 4;
const SHORTEST_REST: Duration = Duration::from_millis(2);
/// Well below the time after which an app drops its records.
const LONGEST_REST: Duration = Duration::from_millis(250);
const DOORBELL: u64 = 0;

#[derive(Debug)]
pub(super) enum Command {
    Watch(Origin, LogFds),
    /// A record of the daemon's own, and the app that has caused it.
    Write(Record<'static>, Option<i32>),
    Read(Reader),
    Clear(Vec<LogBuffer>, oneshot::Sender<()>),
    CopyWarningsTo(Arc<OutputFile>),
    /// The sender is dropped once all that came before has been written out.
    Flush(mpsc::Sender<()>),
}

#[derive(Debug)]
pub(super) struct Reader {
    pub(super) buffers: Vec<LogBuffer>,
    pub(super) cursor: i64,
    pub(super) until: Instant,
    pub(super) answer: oneshot::Sender<Result<Batch, Exception>>,
}

pub(super) struct Collector {
    inbox: Arc<Inbox>,
    system: Origin,
    epoll: Epoll,
    events: Vec<EpollEvent>,
    next_source: u64,
    sources: HashMap<u64, Source>,
    store: Store,
    readers: Vec<Reader>,
    output: Option<Arc<OutputFile>>,
}

struct Store {
    buffers: [(LogBuffer, Buffer); 3],
    next_number: i64,
    /// So that a batch fits in a reply.
    batch_bytes: usize,
    journal: Option<Journal>,
}

impl Collector {
    pub(super) fn new(inbox: Arc<Inbox>, system: Origin, settings: &Settings) -> io::Result<Self> {
        let epoll = Epoll::new(EpollCreateFlags::EPOLL_CLOEXEC)?;
        epoll.add(&inbox.doorbell, EpollEvent::new(EpollFlags::EPOLLIN, DOORBELL))?;
        let buffers = [
            (LogBuffer::MAIN, Buffer::new(settings.log.main_bytes)),
            (LogBuffer::CRASH, Buffer::new(settings.log.crash_bytes)),
            (LogBuffer::LIFECYCLE, Buffer::new(settings.log.lifecycle_bytes)),
        ];
        let batch_bytes = settings.binder.transaction_bytes / 2;
        let journal = Journal::from_env(settings.log.journal_lines)?;
        Ok(Self {
            inbox,
            system,
            epoll,
            events: Vec::new(),
            next_source: DOORBELL + 1,
            sources: HashMap::new(),
            store: Store { buffers, next_number: 0, batch_bytes, journal },
            readers: Vec::new(),
            output: None,
        })
    }

    pub(super) fn run(mut self) {
        loop {
            self.sleep();
            let began = Instant::now();
            self.turn();
            thread::park_timeout(
                (began.elapsed() * REST_PER_WORK).clamp(SHORTEST_REST, LONGEST_REST),
            );
        }
    }

    fn sleep(&self) {
        let timeout = match self.readers.iter().map(|reader| reader.until).min() {
            Some(until) => {
                let left = until.saturating_duration_since(Instant::now());
                EpollTimeout::try_from(left).unwrap_or(EpollTimeout::MAX)
            }
            None => EpollTimeout::NONE,
        };
        let _ = self.epoll.wait(&mut [EpollEvent::empty()], timeout);
    }

    /// Sources are read after the commands are taken, so an answer holds all that came before.
    fn turn(&mut self) {
        let (mut clearings, mut flushes) = (Vec::new(), Vec::new());
        for command in self.inbox.take() {
            match command {
                Command::Watch(origin, log) => self.watch(origin, log),
                Command::Write(record, cause) => {
                    self.write(source::entry(&self.system, record), cause)
                }
                Command::CopyWarningsTo(file) => self.output = Some(file),
                Command::Flush(done) => flushes.push(done),
                Command::Read(reader) => self.readers.push(reader),
                Command::Clear(buffers, done) => clearings.push((buffers, done)),
            }
        }
        self.read_sources();
        self.answer_readers();
        if let Some(journal) = &mut self.store.journal {
            flushes.into_iter().for_each(|done| journal.flush(done));
        }
        for (buffers, done) in clearings {
            self.store.clear(&buffers);
            let _ = done.send(());
        }
    }

    fn write(&mut self, entry: LogEntry, cause: Option<i32>) {
        if let Some(file) = &self.output
            && [LogPriority::WARN, LogPriority::ERROR].contains(&entry.priority)
        {
            file.write(&entry, cause);
        }
        self.store.push(entry, cause);
    }

    fn watch(&mut self, origin: Origin, log: LogFds) {
        let origin = Arc::new(origin);
        let sources = [
            Ok(Source::records(Arc::clone(&origin), log.records)),
            Source::lines(Arc::clone(&origin), log.stdout, Level::Info, "stdout"),
            Source::lines(Arc::clone(&origin), log.stderr, Level::Warn, "stderr"),
        ];
        for source in sources {
            if let Err(error) = source.and_then(|source| self.add(source)) {
                log::warn!(target: "logcat", "Cannot read the log of {}: {error}", origin.process);
            }
        }
    }

    fn add(&mut self, source: Source) -> io::Result<()> {
        self.epoll.add(&source, EpollEvent::new(EpollFlags::EPOLLIN, self.next_source))?;
        self.sources.insert(self.next_source, source);
        self.next_source += 1;
        Ok(())
    }

    fn read_sources(&mut self) {
        self.events.resize(self.sources.len() + 1, EpollEvent::empty());
        let count = self.epoll.wait(&mut self.events, EpollTimeout::ZERO).unwrap_or(0);
        for token in self.events[..count].iter().map(EpollEvent::data) {
            let Some(source) = self.sources.get_mut(&token) else { continue };
            if !source.read(&mut |entry| self.store.push(entry, None)) {
                let _ = self.epoll.delete(&*source);
                self.sources.remove(&token);
            }
        }
    }

    fn answer_readers(&mut self) {
        let now = Instant::now();
        for reader in std::mem::take(&mut self.readers) {
            let batch = self.store.read(&reader.buffers, reader.cursor);
            if !batch.entries.is_empty() || reader.until <= now {
                let _ = reader.answer.send(Ok(batch));
            } else if self.readers.len() < MAX_WAITING_READERS {
                self.readers.push(reader);
            } else {
                let message = format!("{MAX_WAITING_READERS} readers follow the log, the limit");
                let _ = reader.answer.send(Err(Exception::illegal_state(message)));
            }
        }
    }
}

impl Store {
    fn push(&mut self, entry: LogEntry, cause: Option<i32>) {
        if let Some(journal) = &mut self.journal {
            journal.write(&entry, cause);
        }
        if let Some((_, buffer)) = self.buffers.iter_mut().find(|(name, _)| *name == entry.buffer) {
            buffer.push(self.next_number, &entry, cause);
            self.next_number += 1;
        }
    }

    fn read(&self, names: &[LogBuffer], cursor: i64) -> Batch {
        let buffers = self.buffers.iter().filter(|(name, _)| names.contains(name));
        let mut found: Vec<_> = buffers.flat_map(|(_, buffer)| buffer.since(cursor)).collect();
        found.sort_by_key(Stored::number);
        let mut bytes = 0;
        let first_left_out = found.iter().position(|stored| {
            let is_full = bytes > 0 && bytes + stored.weight() > self.batch_bytes;
            bytes += stored.weight();
            is_full
        });
        let cursor = first_left_out.map_or(self.next_number, |index| found[index].number());
        found.truncate(first_left_out.unwrap_or(found.len()));
        let mut entries: Vec<_> = found.iter().map(Stored::entry).collect();
        // Processes are read one after another, so the numbers alone are not in order of time.
        entries.sort_by_key(|entry| entry.time_nanos);
        Batch { entries, cursor, end: self.next_number, ..Batch::default() }
    }

    fn clear(&mut self, names: &[LogBuffer]) {
        for (_, buffer) in self.buffers.iter_mut().filter(|(name, _)| names.contains(name)) {
            buffer.clear();
        }
    }
}
