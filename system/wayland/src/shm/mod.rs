//! `wl_shm`: pools of shared memory, and the buffers in them.

mod sys;

use std::os::fd::AsFd;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use bindery_binder::SharedBuffer;
use bindery_proto::view::Rect;
use wayland_server::Resource;
use wayland_server::WEnum;
use wayland_server::protocol::wl_buffer::WlBuffer;
use wayland_server::protocol::wl_shm::{self, Error, Format, WlShm};
use wayland_server::protocol::wl_shm_pool::{self, WlShmPool};

use self::sys::Mapping;
pub(crate) use self::sys::Reader;
use crate::limits::{self, Charge, Costly, charge};
use crate::objects::{Global, Init, Object, Outcome, Violation};
use crate::state::State;

pub(crate) const PIXEL_BYTES: usize = 4;
/// A smaller pool is not worth a descriptor, and a larger one would weigh on the window's limit.
const SHARED_POOL_BYTES: std::ops::RangeInclusive<usize> = 256 << 10..=128 << 20;

#[derive(Debug)]
pub(crate) struct Pool {
    mapping: Mutex<Mapping>,
    /// The same memory, if it cannot shrink and so can be passed on to other processes.
    shared: Option<(Mutex<SharedBuffer>, Charge)>,
    _charge: Charge,
}

/// Where a buffer's pixels are.
#[derive(Clone, Debug)]
pub(crate) struct Layout {
    pool: Arc<Pool>,
    offset: usize,
    stride: usize,
    pub(crate) size: Rect,
    pub(crate) has_alpha: bool,
}

/// A committed buffer. The client gets it back when this is dropped. Its pixels can still be read
/// after the client has destroyed it.
#[derive(Debug)]
pub(crate) struct Buffer {
    object: WlBuffer,
    pub(crate) layout: Layout,
}

/// A `wl_buffer`'s data.
#[derive(Debug)]
pub(crate) struct BufferData {
    layout: Layout,
    /// Shared by the surfaces that show it, so that it is released once, after the last.
    in_use: Mutex<std::sync::Weak<Buffer>>,
}

impl Pool {
    fn mapping(&self) -> MutexGuard<'_, Mapping> {
        self.mapping.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// At least its first `bytes`.
    fn share(&self, bytes: usize) -> Option<SharedBuffer> {
        let mut shared = self.shared.as_ref()?.0.lock().unwrap_or_else(PoisonError::into_inner);
        if shared.len() < bytes {
            *shared = SharedBuffer::adopt(shared.as_fd().try_clone_to_owned().ok()?).ok()?;
        }
        (bytes..=*SHARED_POOL_BYTES.end()).contains(&shared.len()).then(|| shared.clone())
    }
}

impl Layout {
    /// The byte of the pool at which a pixel of the buffer begins.
    #[inline]
    pub(crate) fn position(&self, x: i32, y: i32) -> usize {
        self.offset + index(y) * self.stride + index(x) * PIXEL_BYTES
    }

    /// Its pool and where it begins there, if others can be given that and its rows have no gaps.
    pub(crate) fn share(&self) -> Option<(SharedBuffer, i32)> {
        let is_packed = self.stride == index(self.size.width()) * PIXEL_BYTES;
        let end = is_packed.then(|| self.position(0, self.size.height()))?;
        Some((self.pool.share(end)?, self.offset.try_into().ok()?))
    }
}

impl Buffer {
    pub(crate) fn commit(object: &WlBuffer) -> Option<Arc<Self>> {
        let data = object.data::<BufferData>()?;
        let mut in_use = data.in_use.lock().unwrap_or_else(PoisonError::into_inner);
        let new = || Arc::new(Self { object: object.clone(), layout: data.layout.clone() });
        let buffer = in_use.upgrade().unwrap_or_else(new);
        *in_use = Arc::downgrade(&buffer);
        Some(buffer)
    }

    pub(crate) fn read(&self, work: impl FnOnce(&Reader<'_>)) -> Outcome {
        if self.layout.pool.mapping().read(work) {
            return Ok(());
        }
        Err(Violation::new(
            &self.object,
            Error::InvalidFd,
            "the pool's file ends within the buffer",
        ))
    }
}

impl Drop for Buffer {
    fn drop(&mut self) {
        self.object.release();
    }
}

#[inline]
pub(crate) fn index(coordinate: i32) -> usize {
    usize::try_from(coordinate).unwrap_or(0)
}

impl Global for WlShm {
    const VERSION: u32 = 1;

    fn on_bound(&self, _: &mut State) -> Outcome {
        self.format(Format::Argb8888);
        self.format(Format::Xrgb8888);
        Ok(())
    }
}

impl Object for WlShm {
    type Data = ();

    fn on_request(
        &self,
        _: &mut State,
        (): &(),
        request: wl_shm::Request,
        new: &mut Init<'_>,
    ) -> Outcome {
        let wl_shm::Request::CreatePool { id, fd, size } = request else { return Ok(()) };
        if size <= 0 {
            return Err(Violation::new(
                self,
                Error::InvalidStride,
                format!("a pool of {size} bytes"),
            ));
        }
        let _charge = charge(self, Costly::Pool)?;
        let mapping = Mapping::new(fd.as_fd(), index(size)).map_err(|error| {
            Violation::new(self, Error::InvalidFd, format!("unable to map {size} bytes: {error}"))
        })?;
        let room = charge(self, Costly::SharedPool).ok();
        let room = room.filter(|_| SHARED_POOL_BYTES.contains(&index(size)));
        let shared = room.and_then(|room| Some((Mutex::new(SharedBuffer::adopt(fd).ok()?), room)));
        new.init(id, Arc::new(Pool { mapping: Mutex::new(mapping), shared, _charge }));
        Ok(())
    }
}

impl Object for WlShmPool {
    type Data = Arc<Pool>;

    fn on_request(
        &self,
        _: &mut State,
        pool: &Arc<Pool>,
        request: wl_shm_pool::Request,
        new: &mut Init<'_>,
    ) -> Outcome {
        let length = pool.mapping().len();
        match request {
            wl_shm_pool::Request::CreateBuffer { id, offset, width, height, stride, format } => {
                let WEnum::Value(known @ (Format::Argb8888 | Format::Xrgb8888)) = format else {
                    let message = format!("the format {format:?} is not offered");
                    return Err(Violation::new(self, Error::InvalidFormat, message));
                };
                let sides = 1..=limits::BUFFER_SIDE;
                let end = i64::from(offset) + i64::from(stride) * i64::from(height);
                let fits = offset >= 0 && usize::try_from(end).is_ok_and(|end| end <= length);
                if !(sides.contains(&width) && sides.contains(&height) && fits)
                    || index(stride) < index(width) * PIXEL_BYTES
                {
                    let message = format!(
                        "{width}x{height} pixels with the stride {stride} at {offset}, \
                         but the pool has {length} bytes and a side may be up to {}",
                        limits::BUFFER_SIDE
                    );
                    return Err(Violation::new(self, Error::InvalidStride, message));
                }
                let layout = Layout {
                    pool: pool.clone(),
                    offset: index(offset),
                    stride: index(stride),
                    size: Rect::of_size(width, height),
                    has_alpha: known == Format::Argb8888,
                };
                new.init(id, BufferData { layout, in_use: Mutex::default() });
                Ok(())
            }
            wl_shm_pool::Request::Resize { size } => {
                let refuse = |why: String| {
                    let message = format!("unable to resize a pool from {length} to {size}: {why}");
                    Violation::new(self, Error::InvalidFd, message)
                };
                if index(size) < length {
                    return Err(refuse("it can only grow".into()));
                }
                pool.mapping().grow(index(size)).map_err(|error| refuse(error.to_string()))
            }
            _ => Ok(()),
        }
    }
}

impl Object for WlBuffer {
    type Data = BufferData;
}
