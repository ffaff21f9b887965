//! The system's frames, asked for without blocking.

use std::pin::Pin;
use std::task::{Context, Poll, Waker};

use bindery_binder::Result;
use bindery_proto::view::{DisplayProxy, Frame, FrameSourceProxy};

pub(crate) struct Frames {
    source: FrameSourceProxy,
    waker: Waker,
    last_number: i64,
    call: Option<Pin<Box<dyn Future<Output = Result<Frame>>>>>,
}

impl Frames {
    pub(crate) fn watch(display: &DisplayProxy, waker: Waker) -> Result<Self> {
        Ok(Self { source: display.watch()?, waker, last_number: 0, call: None })
    }

    /// Gives the next frame if it has come. If not, it has been asked for, and will wake the waker.
    /// A frame's pixels hold still until this is called again.
    pub(crate) fn poll(&mut self) -> Result<Option<Frame>> {
        let call = self.call.get_or_insert_with(|| {
            let (source, after) = (self.source.to_async(), self.last_number);
            Box::pin(async move { source.next_frame(after).await })
        });
        let Poll::Ready(frame) = call.as_mut().poll(&mut Context::from_waker(&self.waker)) else {
            return Ok(None);
        };
        self.call = None;
        let frame = frame?;
        self.last_number = frame.number;
        Ok(Some(frame))
    }
}
