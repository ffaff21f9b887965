//! What crosses between C and Rust.
//!
//! Only C can make a value of the pointer types here, and the header says what it must point to.
//! That promise is why each unsafe block is sound, and why the other modules need none.

use std::ffi::{CStr, OsStr, c_char, c_void};
use std::os::fd::{BorrowedFd, FromRawFd, OwnedFd};
use std::os::unix::ffi::OsStrExt;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::time::Duration;

use super::error::{bindery_error, bindery_status};
use super::handle::Handle;
use crate::failure::{Failure, Result};

/// `bindery_error *`, which is null for success.
pub type Outcome = Option<Box<bindery_error>>;

/// Runs the body of a function that can fail. No panic leaves it.
#[inline]
pub fn attempt(body: impl FnOnce() -> Result<()>) -> Outcome {
    relay(|| body().map(|()| None))
}

/// Like [`attempt`], for a body that passes on the error of a callback as it is.
#[inline]
pub fn relay(body: impl FnOnce() -> Result<Outcome>) -> Outcome {
    match catch_unwind(AssertUnwindSafe(body)) {
        Ok(Ok(outcome)) => outcome,
        Ok(Err(failure)) => Some(bindery_error::new(failure)),
        Err(_) => {
            let message = "a bug in libbindery; standard error has the details".to_owned();
            Some(bindery_error::new(Failure::Own(bindery_status::UnknownError, message)))
        }
    }
}

/// Runs the body of a function that has no error to give: it returns null or zero instead.
#[inline]
pub fn or_zero<T: Default>(body: impl FnOnce() -> Option<T>) -> T {
    catch_unwind(AssertUnwindSafe(body)).ok().flatten().unwrap_or_default()
}

/// A new handle, or null.
pub fn handle<T>(body: impl FnOnce() -> Option<T>) -> Option<Handle<T>> {
    or_zero(|| Some(body().map(Handle::new)))
}

pub fn free<T>(handle: Option<Handle<T>>) {
    or_zero(|| handle.map(Handle::free));
}

#[inline]
pub fn need<T>(argument: Option<T>, name: &str) -> Result<T> {
    argument.ok_or_else(|| Failure::null(name))
}

/// A negative number of microseconds is for ever.
pub fn timeout(microseconds: i64) -> Duration {
    u64::try_from(microseconds).map_or(Duration::MAX, Duration::from_micros)
}

/// `T *`, for a result. What it points to may not be initialized.
#[repr(transparent)]
pub struct Out<T>(*mut T);

impl<T> Out<T> {
    #[inline]
    pub fn is_wanted(&self) -> bool {
        !self.0.is_null()
    }

    /// Stores the value, unless C does not want it.
    #[inline]
    pub fn offer(&self, value: T) {
        if self.is_wanted() {
            // SAFETY: see the module's comment.
            unsafe { self.0.write(value) };
        }
    }

    /// Stores what `body` gives, or else null or zero.
    #[inline]
    pub fn fill(self, body: impl FnOnce() -> Result<T>) -> Outcome
    where
        T: Default,
    {
        attempt(|| {
            if !self.is_wanted() {
                return Err(Failure::bad_argument("the pointer for the result is null"));
            }
            self.offer(T::default());
            body().map(|value| self.offer(value))
        })
    }

    /// Stores the value if there is one, and says so.
    pub fn offer_some(self, value: Option<T>) -> bool {
        value.map(|value| self.offer(value)).is_some()
    }
}

impl Out<libc::c_int> {
    /// Stores a descriptor, or else -1.
    pub fn fill_fd(self, body: impl FnOnce() -> Result<libc::c_int>) -> Outcome {
        let outcome = Self(self.0).fill(body);
        if outcome.is_some() {
            self.offer(-1);
        }
        outcome
    }
}

impl Out<NewText> {
    /// Makes no copy that nobody would free.
    pub fn offer_text(self, text: Option<&str>) {
        self.offer(text.filter(|_| self.is_wanted()).map(NewText::new).unwrap_or_default());
    }
}

impl<T> Out<Option<Handle<T>>> {
    pub fn create(self, body: impl FnOnce() -> Result<T>) -> Outcome {
        self.fill(|| Ok(Some(Handle::new(body()?))))
    }
}

/// `const char *`.
#[repr(transparent)]
#[derive(Clone, Copy)]
pub struct Text(*const c_char);

impl Text {
    fn bytes(&self) -> Option<&[u8]> {
        // SAFETY: see the module's comment.
        (!self.0.is_null()).then(|| unsafe { CStr::from_ptr(self.0) }.to_bytes())
    }

    /// C++'s `lendText` stands this in for a string that would be cut short. It is no UTF-8.
    fn whole(&self, name: &str) -> Result<Option<&[u8]>> {
        match self.bytes() {
            Some([0xC0, 0x80]) => Err(Failure::bad_argument(format!("`{name}` holds a NUL"))),
            bytes => Ok(bytes),
        }
    }

    pub fn optional(&self, name: &str) -> Result<Option<&str>> {
        self.whole(name)?.map(|bytes| utf8(bytes, name)).transpose()
    }

    pub fn get(&self, name: &str) -> Result<&str> {
        need(self.optional(name)?, name)
    }

    /// For text that comes with its length, and need not end with a NUL.
    #[inline]
    pub fn with_length(&self, length: usize, name: &str) -> Result<&str> {
        utf8(slice(self.0.cast(), length, name)?, name)
    }

    /// For a message, which is worth having even if it is not UTF-8.
    pub fn lossy(&self) -> String {
        String::from_utf8_lossy(self.bytes().unwrap_or_default()).into_owned()
    }

    pub fn path(&self) -> Result<Option<&Path>> {
        Ok(self.whole("path")?.map(|bytes| Path::new(OsStr::from_bytes(bytes))))
    }
}

#[inline]
fn utf8<'a>(bytes: &'a [u8], name: &str) -> Result<&'a str> {
    std::str::from_utf8(bytes)
        .map_err(|error| Failure::bad_argument(format!("`{name}` is not UTF-8: {error}")))
}

/// `const char *const *`, which ends with a null.
#[repr(transparent)]
pub struct TextList(*const Text);

impl TextList {
    /// A null list is empty.
    pub fn get(&self, name: &str) -> Result<Vec<&str>> {
        let mut texts = Vec::new();
        // SAFETY: see the module's comment. Nothing is read beyond the null.
        while let Some(text) = unsafe { self.0.wrapping_add(texts.len()).as_ref() } {
            let Some(text) = text.optional(name)? else { break };
            texts.push(text);
        }
        Ok(texts)
    }
}

/// `const void *`.
#[repr(transparent)]
pub struct Data(*const c_void);

impl Data {
    #[inline]
    pub fn bytes(&self, size: usize, name: &str) -> Result<&[u8]> {
        slice(self.0.cast(), size, name)
    }

    /// `count` numbers of `N` bytes each, which need not be aligned.
    pub fn numbers<T, const N: usize>(
        &self,
        count: usize,
        from: fn([u8; N]) -> T,
    ) -> Option<Vec<T>> {
        let (numbers, _) = self.bytes(count.checked_mul(N)?, "elements").ok()?.as_chunks();
        Some(numbers.iter().copied().map(from).collect())
    }
}

#[inline]
fn slice<'a, T>(start: *const T, count: usize, name: &str) -> Result<&'a [T]> {
    if count == 0 {
        return Ok(&[]);
    }
    check_span(start, count, name)?;
    // SAFETY: see the module's comment.
    Ok(unsafe { std::slice::from_raw_parts(start, count) })
}

#[inline]
fn check_span<T>(start: *const T, count: usize, name: &str) -> Result<()> {
    if start.is_null() {
        return Err(Failure::null(name));
    }
    if count > isize::MAX.cast_unsigned() / size_of::<T>() {
        return Err(Failure::bad_argument(format!("`{name}` cannot have the size {count}")));
    }
    Ok(())
}

/// `void *`, for memory to fill.
#[repr(transparent)]
pub struct Space(*mut c_void);

impl Space {
    #[inline]
    pub fn bytes(&mut self, size: usize, name: &str) -> Result<&mut [u8]> {
        if size == 0 {
            return Ok(&mut []);
        }
        check_span(self.0.cast::<u8>(), size, name)?;
        // SAFETY: see the module's comment. The bytes are only written.
        Ok(unsafe { std::slice::from_raw_parts_mut(self.0.cast(), size) })
    }
}

/// `void *`, which is only handed back to C.
#[repr(transparent)]
#[derive(Clone, Copy, Default)]
pub struct Context(*mut c_void);

// SAFETY: the header says on which threads each callback runs.
unsafe impl Send for Context {}
// SAFETY: the same.
unsafe impl Sync for Context {}

/// Or else a peer could make one action, key or URI look like another.
pub fn without_nuls(text: &str) -> String {
    text.replace('\0', "\u{FFFD}")
}

/// `char *`, which C frees.
#[repr(transparent)]
#[derive(Default)]
pub struct NewText(*mut c_char);

impl NewText {
    pub fn new(text: &str) -> Self {
        Self::with_nuls(&without_nuls(text))
    }

    /// For text that C gets with its length.
    pub fn with_nuls(text: &str) -> Self {
        let copy = allocate(text.len() + 1).cast::<u8>();
        // SAFETY: the allocation has room for the text, and its last byte is zero.
        unsafe { copy.copy_from_nonoverlapping(text.as_ptr(), text.len()) };
        Self(copy.cast())
    }
}

/// `char **`, which ends with a null. It is one allocation, so that C needs one `free`.
#[repr(transparent)]
#[derive(Default)]
pub struct NewTextList(*mut *mut c_char);

impl NewTextList {
    pub fn new(texts: &[impl AsRef<str>]) -> Self {
        let texts = Vec::from_iter(texts.iter().map(|text| without_nuls(text.as_ref())));
        let table_bytes = (texts.len() + 1) * size_of::<*mut c_char>();
        let text_bytes: usize = texts.iter().map(|text| text.len() + 1).sum();
        let table = allocate(table_bytes + text_bytes).cast::<*mut c_char>();
        let mut next = table.cast::<u8>().wrapping_add(table_bytes);
        for (index, text) in texts.iter().enumerate() {
            // SAFETY: the allocation has room for each pointer and text, and a zero behind them.
            unsafe {
                table.add(index).write(next.cast());
                next.copy_from_nonoverlapping(text.as_ptr(), text.len());
                next = next.add(text.len() + 1);
            }
        }
        Self(table)
    }

    /// Shows the texts to C for a moment.
    pub fn lend(texts: &[String], body: impl FnOnce(TextList)) {
        let list = Self::new(texts);
        body(TextList(list.0.cast()));
        // SAFETY: `new` has allocated it, and the loan is over.
        unsafe { libc::free(list.0.cast()) };
    }
}

/// What `print` writes to a C stream.
pub fn capture(print: impl FnOnce(*mut libc::FILE)) -> std::io::Result<Vec<u8>> {
    let (mut start, mut size) = (std::ptr::null_mut(), 0);
    // SAFETY: both variables outlive the stream.
    let file = unsafe { libc::open_memstream(&raw mut start, &raw mut size) };
    if file.is_null() {
        return Err(std::io::Error::last_os_error());
    }
    print(file);
    // SAFETY: the stream is open. Closing it leaves an allocation of `size` bytes, which is ours.
    unsafe {
        libc::fclose(file);
        let text = slice(start.cast::<u8>(), size, "text").unwrap_or_default().to_vec();
        libc::free(start.cast());
        Ok(text)
    }
}

/// Zeroes, from the allocator that C's `free` belongs to.
fn allocate(size: usize) -> *mut c_void {
    // SAFETY: any size is valid.
    let memory = unsafe { libc::calloc(size, 1) };
    if memory.is_null() {
        std::process::abort();
    }
    memory
}

/// `int`, for a file descriptor.
#[repr(transparent)]
pub struct Fd(libc::c_int);

impl Fd {
    pub fn duplicate(&self) -> Result<OwnedFd> {
        self.check()?;
        // SAFETY: it is open, and C keeps it so during the call.
        Ok(unsafe { BorrowedFd::borrow_raw(self.0) }.try_clone_to_owned()?)
    }

    pub fn take(self) -> Result<OwnedFd> {
        self.check()?;
        // SAFETY: it is open, and C has given it up.
        Ok(unsafe { OwnedFd::from_raw_fd(self.0) })
    }

    fn check(&self) -> Result<()> {
        // SAFETY: this only asks, and any number is valid for that.
        if unsafe { libc::fcntl(self.0, libc::F_GETFD) } < 0 {
            return Err(Failure::bad_argument(format!("{} is no open file descriptor", self.0)));
        }
        Ok(())
    }
}

/// Frees the `context` of a callback once the library has no more use for it, on any thread. It is
/// called exactly once, also if the function that was given it fails. It may be null.
pub type bindery_release_fn = Option<extern "C" fn(context: Context)>;

/// The context of a callback that the library keeps.
pub struct Kept(Context, bindery_release_fn);

impl Kept {
    pub fn new(context: Context, release: bindery_release_fn) -> Self {
        Self(context, release)
    }

    #[inline]
    pub fn context(&self) -> Context {
        self.0
    }
}

impl Drop for Kept {
    fn drop(&mut self) {
        if let Some(release) = self.1 {
            release(self.0);
        }
    }
}
