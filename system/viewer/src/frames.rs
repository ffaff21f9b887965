//! The thread that waits for the screen to change.
//!
//! It asks for a frame only when the one before has been shown. So a frame's pixels hold still
//! while they are copied, and the system composes no faster than the desktop takes them.

use std::sync::mpsc::Receiver;

use bindery_proto::view::{Frame, FrameSourceProxy};
use winit::event_loop::EventLoopProxy;

pub(crate) type News = bindery_binder::Result<Frame>;

pub(crate) fn fetch(
    source: &FrameSourceProxy,
    window: &EventLoopProxy<News>,
    shown: &Receiver<()>,
) {
    let mut last = Some(0);
    while let Some(after) = last {
        let news = source.next_frame(after);
        last = news.as_ref().ok().map(|frame| frame.number);
        if window.send_event(news).is_err() || shown.recv().is_err() {
            return;
        }
    }
}
