//! The object through which a test tells a process what to do. A handler that finds something
//! wrong panics, which fails the call.

use crate::i_probe::Hop;
use crate::{
    ALLOCATOR, CallbackProxy, Caller, ChurnerProxy, IProbe, ProbeProxy, SleeperProxy, ThingProxy,
    churner, current_caller, open_file, own_pid, pattern, sleeper, thing, to_usize,
};
use bindery_binder::{
    Binder, Exception, ExceptionKind, Interface, ParcelFileDescriptor, ProcessState, Result,
    ServiceWatch, SharedBuffer, check_calling_permission, clear_calling_identity,
    is_call_cancelled, restore_calling_identity,
};
use nix::fcntl::{FcntlArg, OFlag, fcntl};
use nix::sys::resource::{Resource, getrlimit, setrlimit};
use std::collections::HashMap;
use std::fs::File;
use std::sync::atomic::{AtomicBool, AtomicI64, Ordering::SeqCst};
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

/// What `raise` raises, by its code.
pub const EXCEPTION_KINDS: [(i32, ExceptionKind); 11] = [
    (-1, ExceptionKind::Security),
    (-2, ExceptionKind::BadParcelable),
    (-3, ExceptionKind::IllegalArgument),
    (-4, ExceptionKind::NullPointer),
    (-5, ExceptionKind::IllegalState),
    (-6, ExceptionKind::NetworkOnMainThread),
    (-7, ExceptionKind::UnsupportedOperation),
    (-8, ExceptionKind::ServiceSpecific(42)),
    (-9, ExceptionKind::Parcelable),
    (-129, ExceptionKind::TransactionFailed),
    (-130, ExceptionKind::DeadSystem),
];

/// Serves [`IProbe`].
#[derive(Debug)]
pub struct Probe {
    process: ProcessState,
    state: Arc<Mutex<State>>,
    counted: AtomicI64,
    is_counting: AtomicBool,
}

#[derive(Debug, Default)]
struct State {
    slots: HashMap<i32, Option<Binder>>,
    record: Vec<i64>,
    caller: Option<Caller>,
    gate: Option<ParcelFileDescriptor>,
    fd: Option<ParcelFileDescriptor>,
    hoard: Vec<File>,
    buffer: Option<SharedBuffer>,
    watch: Option<ServiceWatch>,
}

impl Probe {
    /// A new probe in this process.
    pub fn start(process: &ProcessState) -> ProbeProxy {
        let (state, counted, is_counting) = Default::default();
        ProbeProxy::new(Self { process: process.clone(), state, counted, is_counting })
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap()
    }
}

impl IProbe for Probe {
    fn echo(&self, value: i64) -> Result<i64> {
        Ok(value)
    }

    fn echo_bytes(&self, bytes: &[u8]) -> Result<Vec<u8>> {
        Ok(bytes.to_vec())
    }

    fn make_bytes(&self, length: i32) -> Result<Vec<u8>> {
        Ok(pattern(to_usize(length)))
    }

    fn echo_binders(&self, binders: &[Binder]) -> Result<Vec<Binder>> {
        Ok(binders.to_vec())
    }

    fn ignore(&self, _: &[Binder]) -> Result<()> {
        Ok(())
    }

    fn raise(&self, code: i32, message: &str) -> Result<()> {
        let (_, kind) = EXCEPTION_KINDS.into_iter().find(|known| known.0 == code).unwrap();
        Err(Exception::new(kind, message).into())
    }

    fn raise_oneway(&self, code: i32, message: &str) -> Result<()> {
        self.raise(code, message)
    }

    fn panic(&self) -> Result<()> {
        panic!("told to")
    }

    fn panic_oneway(&self) -> Result<()> {
        self.panic()
    }

    fn who_calls(&self) -> Result<Caller> {
        Ok(current_caller())
    }

    fn note_caller(&self) -> Result<()> {
        self.state().caller = Some(current_caller());
        Ok(())
    }

    fn noted_caller(&self) -> Result<Option<Caller>> {
        Ok(self.state().caller.take())
    }

    fn who_calls_in_steps(&self) -> Result<Vec<Caller>> {
        let mut seen = vec![current_caller(), Self::start(&self.process).who_calls()?];
        seen.push(std::thread::spawn(current_caller).join().unwrap());
        let token = clear_calling_identity();
        restore_calling_identity(clear_calling_identity());
        seen.push(current_caller());
        restore_calling_identity(token);
        seen.push(current_caller());
        Ok(seen)
    }

    fn ask_who_calls(&self, other: &ProbeProxy) -> Result<Caller> {
        other.who_calls()
    }

    fn ask_who_calls_oneway(&self, other: &ProbeProxy) -> Result<Caller> {
        other.note_caller()?;
        loop {
            if let Some(caller) = other.noted_caller()? {
                return Ok(caller);
            }
        }
    }

    fn clear_identity(&self) -> Result<()> {
        let _never_restored = clear_calling_identity();
        Ok(())
    }

    fn caller_holds(&self, permission: &str) -> Result<bool> {
        check_calling_permission(permission)
    }

    fn create_thing(&self, id: i64) -> Result<ThingProxy> {
        Ok(thing::create(id))
    }

    fn live_things(&self) -> Result<i32> {
        Ok(thing::live())
    }

    fn is_local(&self, object: &Binder) -> Result<bool> {
        Ok(object.is_local())
    }

    fn keep(&self, slot: i32, object: Option<&Binder>) -> Result<()> {
        self.state().slots.insert(slot, object.cloned());
        Ok(())
    }

    fn keep_oneway(&self, slot: i32, object: &Binder) -> Result<()> {
        self.keep(slot, Some(object))
    }

    fn kept(&self, slot: i32) -> Result<Option<Binder>> {
        Ok(self.state().slots.get(&slot).cloned().flatten())
    }

    fn keeps(&self, slot: i32, object: &Binder) -> Result<bool> {
        Ok(self.kept(slot)?.as_ref() == Some(object))
    }

    fn call_kept(&self, slot: i32) -> Result<i64> {
        let kept = self.kept(slot)?.ok_or(Exception::illegal_state("the slot is empty"))?;
        ThingProxy::from_binder(kept).id()
    }

    fn pass_on(&self, slot: i32, to: &ProbeProxy) -> Result<()> {
        let object = self.state().slots.remove(&slot).flatten();
        to.keep_oneway(slot, &object.unwrap())
    }

    fn keep_new_thing(&self, slot: i32, id: i64) -> Result<()> {
        self.keep(slot, Some(thing::create(id).as_binder()))
    }

    fn block_other_with_baggage(&self, other: &ProbeProxy) -> Result<()> {
        let buffer = SharedBuffer::new(1 << 20)?;
        other.block_with(thing::create(0).as_binder(), &open_file(), &buffer, &pattern(1 << 20))
    }

    fn link_to_death(&self, object: &Binder, recipient: &CallbackProxy) -> Result<()> {
        let (linked, recipient) = (object.clone(), recipient.clone());
        let report = move || drop(recipient.call(linked.is_alive().into()));
        object.link_to_death(report).map(drop)
    }

    fn link_panic_to_death(&self, object: &Binder) -> Result<()> {
        let linked = object.clone();
        object.link_to_death(move || panic!("mourning {linked:?}")).map(drop)
    }

    fn set_gate(&self, gate: &ParcelFileDescriptor) -> Result<()> {
        self.state().gate = Some(gate.clone());
        Ok(())
    }

    fn block(&self) -> Result<()> {
        let gate = self.state().gate.clone();
        nix::unistd::read(gate.expect("a gate has been set"), &mut [0]).unwrap();
        Ok(())
    }

    fn block_oneway(&self) -> Result<()> {
        self.block()
    }

    fn block_with(
        &self,
        _: &Binder,
        _: &ParcelFileDescriptor,
        _: &SharedBuffer,
        _: &[u8],
    ) -> Result<()> {
        self.block()
    }

    fn block_with_out_array(&self, bytes: &mut Vec<u8>) -> Result<()> {
        self.block()?;
        bytes.clear();
        Ok(())
    }

    fn block_with_fds(&self, _: &[ParcelFileDescriptor]) -> Result<()> {
        self.block()
    }

    fn block_oneway_with_fds(&self, _: &[ParcelFileDescriptor]) -> Result<()> {
        self.block()
    }

    fn block_and_record(&self, value: i64) -> Result<()> {
        self.block()?;
        self.record(value, &[])
    }

    fn record_when_cancelled(&self, value: i64) -> Result<()> {
        self.record(-value, &[])?;
        while !is_call_cancelled() {
            std::thread::sleep(Duration::from_millis(1));
        }
        self.record(value, &[])
    }

    fn record(&self, value: i64, padding: &[u8]) -> Result<()> {
        assert!(padding == pattern(padding.len()));
        self.state().record.push(value);
        Ok(())
    }

    fn recorded(&self) -> Result<Vec<i64>> {
        Ok(self.state().record.clone())
    }

    fn count(&self, number: i64, fails: bool) -> Result<()> {
        assert!(!self.is_counting.swap(true, SeqCst), "two oneway calls run at once");
        assert_eq!(self.counted.load(SeqCst), number);
        self.counted.store(number + 1, SeqCst);
        self.is_counting.store(false, SeqCst);
        if fails { Err(Exception::illegal_state("told to").into()) } else { Ok(()) }
    }

    fn counted(&self) -> Result<i64> {
        Ok(self.counted.load(SeqCst))
    }

    fn send_counts(&self, to: &ProbeProxy, from: i64, until: i64, fail_every: i64) -> Result<()> {
        (from..until).try_for_each(|number| to.count(number, (number + 1) % fail_every == 0))
    }

    fn create_probe(&self) -> Result<ProbeProxy> {
        Ok(Self::start(&self.process))
    }

    fn invoke(&self, callback: &CallbackProxy, value: i64) -> Result<i64> {
        callback.call(value)
    }

    fn invoke_oneway(&self, callback: &CallbackProxy, value: i64) -> Result<()> {
        callback.call(value).map(drop)
    }

    fn invoke_with_fds(&self, callback: &CallbackProxy, _: &[ParcelFileDescriptor]) -> Result<i64> {
        callback.call(0)
    }

    fn relay(&self, route: &[ProbeProxy], payload: &mut Vec<u8>) -> Result<Vec<Hop>> {
        let mut hops = vec![Hop { pid: own_pid(), thread: current_caller().thread }];
        if let [next, rest @ ..] = route {
            hops.extend(next.relay(rest, payload)?);
        }
        assert!(*payload == pattern(payload.len()));
        Ok(hops)
    }

    fn fetch_as_many(&self, from: &ProbeProxy, bytes: &[u8]) -> Result<()> {
        let fetched = from.make_bytes(bytes.len().try_into().unwrap())?;
        self.record(fetched.len().try_into().unwrap(), &fetched)
    }

    fn make_bytes_after_gate(&self, length: i32) -> Result<Vec<u8>> {
        self.block()?;
        self.make_bytes(length)
    }

    fn fetch_after_gate(&self, from: &ProbeProxy, calls: i32, length: i32) -> Result<()> {
        let from = from.to_async();
        let fetches = (0..calls).map(|_| from.make_bytes_after_gate(length));
        futures_executor::block_on(futures_util::future::try_join_all(fetches)).map(drop)
    }

    fn ping_all(&self, objects: &[Binder]) -> Result<()> {
        objects.iter().try_for_each(Binder::ping)
    }

    fn write_indexes(&self, fds: &[ParcelFileDescriptor]) -> Result<()> {
        for (index, fd) in (0..=u8::MAX).zip(fds) {
            nix::unistd::write(fd, &[index]).unwrap();
        }
        Ok(())
    }

    fn open_files(&self, count: i32) -> Result<Vec<ParcelFileDescriptor>> {
        Ok(vec![open_file(); to_usize(count)])
    }

    fn set_non_blocking(&self, fd: &ParcelFileDescriptor) -> Result<()> {
        assert_eq!(fcntl(fd, FcntlArg::F_GETFD), Ok(nix::libc::FD_CLOEXEC));
        fcntl(fd, FcntlArg::F_SETFL(OFlag::O_NONBLOCK)).unwrap();
        Ok(())
    }

    fn keep_fd(&self, fd: Option<&ParcelFileDescriptor>) -> Result<()> {
        self.state().fd = fd.cloned();
        Ok(())
    }

    fn hoard_fds(&self, hoard: bool) -> Result<()> {
        let files = std::iter::from_fn(|| File::open("/dev/null").ok().filter(|_| hoard));
        self.state().hoard = files.collect();
        Ok(())
    }

    fn limit_fds(&self, limit: i32) -> Result<()> {
        let (_, hard) = getrlimit(Resource::RLIMIT_NOFILE).unwrap();
        setrlimit(Resource::RLIMIT_NOFILE, hard.min(limit.try_into().unwrap()), hard).unwrap();
        Ok(())
    }

    fn keep_buffer(&self, buffer: Option<&SharedBuffer>) -> Result<()> {
        self.state().buffer = buffer.cloned();
        Ok(())
    }

    fn kept_buffer(&self) -> Result<SharedBuffer> {
        Ok(self.state().buffer.clone().ok_or(Exception::illegal_state("no buffer is kept"))?)
    }

    fn read_kept_buffer(&self, offset: i32, length: i32) -> Result<Vec<u8>> {
        let mut bytes = vec![0; to_usize(length)];
        self.kept_buffer()?.read_at(to_usize(offset), &mut bytes)?;
        Ok(bytes)
    }

    fn write_kept_buffer(&self, offset: i32, bytes: &[u8]) -> Result<()> {
        self.kept_buffer()?.write_at(to_usize(offset), bytes)
    }

    fn kept_buffer_rights(&self) -> Result<Vec<bool>> {
        let buffer = self.kept_buffer()?;
        let first = self.read_kept_buffer(0, 1)?;
        Ok(vec![buffer.as_slice().is_some(), nix::sys::uio::pwrite(&buffer, &first, 0).is_ok()])
    }

    fn first_bytes(&self, buffers: &[SharedBuffer]) -> Result<Vec<u8>> {
        let mut bytes = vec![0; buffers.len()];
        for (buffer, byte) in buffers.iter().zip(bytes.chunks_mut(1)) {
            buffer.read_at(0, byte)?;
        }
        Ok(bytes)
    }

    fn add_service(&self, name: &str, service: &Binder) -> Result<()> {
        self.process.service_manager().add_service(name, service)
    }

    fn check_service(&self, name: &str) -> Result<Option<Binder>> {
        self.process.service_manager().check_service(name)
    }

    fn wait_for_service(&self, name: &str) -> Result<Binder> {
        self.process.service_manager().wait_for_service(name)
    }

    fn list_services(&self) -> Result<Vec<String>> {
        self.process.service_manager().list_services()
    }

    fn watch_and_publish(&self, name: &str) -> Result<()> {
        let state = Arc::clone(&self.state);
        let watch = self.process.service_manager().watch(name, move |service| {
            state.lock().unwrap().record.push(service.is_some().into());
        })?;
        self.state().watch = Some(watch);
        self.add_service(name, &Binder::token())
    }

    fn dump_caller(&self) -> Result<()> {
        let caller = bindery_binder::calling_identity();
        self.process.dump_process(caller.process(), Duration::from_secs(60)).map(drop)
    }

    fn allocations_while_calling(&self, slot: i32, calls: i32) -> Result<i64> {
        let other = ProbeProxy::from_binder(self.kept(slot)?.unwrap());
        let before = self.allocations()?;
        for value in 0..calls.into() {
            assert_eq!(other.echo(value)?, value);
        }
        Ok(self.allocations()? - before)
    }

    fn allocations(&self) -> Result<i64> {
        let stats = ALLOCATOR.stats();
        Ok((stats.allocations + stats.reallocations).try_into().unwrap())
    }

    fn heap_bytes(&self) -> Result<i64> {
        let stats = ALLOCATOR.stats();
        Ok((stats.bytes_allocated - stats.bytes_deallocated).try_into().unwrap())
    }

    fn create_sleeper(&self, on_thread_pool: bool) -> Result<SleeperProxy> {
        Ok(sleeper::create(on_thread_pool))
    }

    fn sleep_many(&self, sleeper: &SleeperProxy, calls: i32) -> Result<i64> {
        futures_executor::block_on(sleeper::sleep_many(sleeper, calls))
    }

    fn wake(&self, sleeper: &SleeperProxy) -> Result<()> {
        sleeper.wake().map(drop)
    }

    fn create_churner(&self) -> Result<ChurnerProxy> {
        Ok(churner::create())
    }
}
