//! Two buffers that the card shows in turn.
//!
//! The one behind is two frames old, so each keeps its own account of what it lacks. Both are only
//! ever written, and in rows: reading a card's memory is very slow. A flip also makes the cards
//! that show a copy, such as virtio-gpu, fetch the buffer.

use std::io;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use bindery_proto::view::Rect;
use drm::buffer::{Buffer as _, DrmFourcc};
use drm::control::dumbbuffer::{DumbBuffer, DumbMapping};
use drm::control::{Device, Event, PageFlipFlags, crtc, framebuffer};

use crate::card::Card;
use crate::choice::Output;
use crate::cursor::Cursor;
use crate::picture::{Picture, Target};

/// Longer than the kernel itself waits for a card.
const LONGEST_FLIP: Duration = Duration::from_secs(15);

pub(crate) fn allocate(card: &Card, output: &Output) -> Result<[DumbBuffer; 2]> {
    let (width, height) = output.mode.size();
    let allocate = || {
        card.create_dumb_buffer((width.into(), height.into()), DrmFourcc::Xrgb8888, 32)
            .context("the card has no memory for two frames; set a smaller display.mode")
    };
    Ok([allocate()?, allocate()?])
}

pub(crate) struct Scanout<'a> {
    card: &'a Card,
    output: &'a Output,
    crtc: crtc::Handle,
    front: Buffer<'a>,
    back: Buffer<'a>,
    power: Power,
    flip: Flip,
}

struct Buffer<'a> {
    handle: framebuffer::Handle,
    memory: DumbMapping<'a>,
    pitch: usize,
    /// Where it differs from the picture, apart from the cursor.
    stale: Rect,
    cursor: Option<Cursor>,
}

#[derive(Clone, Copy, PartialEq)]
enum Power {
    /// As another program, or an unplugged cable, has left it.
    Unknown,
    On,
    Off,
}

#[derive(Clone, Copy)]
enum Flip {
    Done,
    AskedAt(Instant),
    /// A virtual card has no refresh and flips at once, so a fast mouse would set the pace.
    RestingUntil(Instant),
}

impl<'a> Scanout<'a> {
    pub(crate) fn new(
        card: &'a Card,
        output: &'a Output,
        [one, other]: &'a mut [DumbBuffer; 2],
    ) -> Result<Self> {
        let crtc = find_crtc(card, output)?.context("the card has no controller for it")?;
        let (front, back) = (Buffer::new(card, one)?, Buffer::new(card, other)?);
        Ok(Self { card, output, crtc, front, back, power: Power::Unknown, flip: Flip::Done })
    }

    /// Whether a picture can be shown now. Fails if a flip never ends.
    pub(crate) fn is_free(&mut self) -> Result<bool> {
        match self.flip {
            Flip::AskedAt(time) => ensure!(
                time.elapsed() < LONGEST_FLIP || self.card.has_events(),
                "the card has not shown a frame within {LONGEST_FLIP:?}"
            ),
            Flip::RestingUntil(time) if time <= Instant::now() => self.flip = Flip::Done,
            Flip::RestingUntil(_) | Flip::Done => {}
        }
        Ok(matches!(self.flip, Flip::Done))
    }

    /// After how long to ask `is_free` again, even if the card says nothing.
    pub(crate) fn time_to_look(&self) -> Option<Duration> {
        let due = match self.flip {
            Flip::Done => return None,
            Flip::AskedAt(time) => time + LONGEST_FLIP,
            Flip::RestingUntil(time) => time,
        };
        Some(due.saturating_duration_since(Instant::now()))
    }

    pub(crate) fn is_on(&self) -> bool {
        self.power == Power::On
    }

    /// Notes where the picture has changed, in the panel's pixels.
    pub(crate) fn add_damage(&mut self, damage: Rect) {
        for buffer in [&mut self.front, &mut self.back] {
            buffer.stale = buffer.stale.union(damage);
        }
    }

    /// Switches the panel on if need be. False if it shows all this already.
    pub(crate) fn show(&mut self, picture: &Picture, cursor: Option<Cursor>) -> Result<bool> {
        if self.is_on() && self.front.stale.is_empty() && self.front.cursor == cursor {
            return Ok(false);
        }
        self.back.paint(picture, cursor);
        if self.is_on() {
            self.card
                .page_flip(self.crtc, self.back.handle, PageFlipFlags::EVENT, None)
                .context("the card refuses a frame")?;
            self.flip = Flip::AskedAt(Instant::now());
        } else {
            self.set_mode().context("the card refuses the mode")?;
            self.power = Power::On;
        }
        std::mem::swap(&mut self.front, &mut self.back);
        Ok(true)
    }

    /// Reads the card's events. Gives the time of a refresh, on CLOCK_MONOTONIC.
    pub(crate) fn hear_flip(&mut self) -> Result<Option<Duration>> {
        let mut refresh = None;
        for event in self.card.receive_events().context("cannot read the card's events")? {
            let (Event::PageFlip(event), Flip::AskedAt(asked)) = (event, self.flip) else {
                continue;
            };
            let counts_refreshes = event.frame != 0;
            if counts_refreshes {
                (self.flip, refresh) = (Flip::Done, Some(event.duration));
            } else {
                // Not a whole refresh, which would in time fall behind the apps' own pace.
                self.flip = Flip::RestingUntil(asked + self.output.refresh() / 2);
            }
        }
        Ok(refresh)
    }

    pub(crate) fn switch_off(&mut self) -> Result<()> {
        if std::mem::replace(&mut self.power, Power::Off) != Power::Off {
            self.disable(self.crtc).context("cannot switch the output off")?;
        }
        Ok(())
    }

    /// Has the next picture go out with a whole setting of the mode.
    pub(crate) fn set_mode_again(&mut self) {
        self.power = Power::Unknown;
    }

    fn set_mode(&self) -> io::Result<()> {
        // The console has lit every output.
        for other in self.card.resource_handles()?.crtcs {
            if other != self.crtc && self.card.get_crtc(other)?.mode().is_some() {
                self.disable(other)?;
            }
        }
        let (connectors, mode) = ([self.output.connector.handle()], self.output.mode);
        self.card.set_crtc(self.crtc, Some(self.back.handle), (0, 0), &connectors, Some(mode))
    }

    fn disable(&self, crtc: crtc::Handle) -> io::Result<()> {
        self.card.set_crtc(crtc, None, (0, 0), &[], None)
    }
}

impl<'a> Buffer<'a> {
    fn new(card: &Card, dumb: &'a mut DumbBuffer) -> Result<Self> {
        let handle =
            card.add_framebuffer(dumb, 24, 32).context("the card does not take XRGB8888")?;
        let pitch = dumb.pitch().try_into()?;
        let memory = card.map_dumb_buffer(dumb).context("cannot map the card's memory")?;
        Ok(Self { handle, memory, pitch, stale: Rect::default(), cursor: None })
    }

    fn paint(&mut self, picture: &Picture, cursor: Option<Cursor>) {
        let mut target = Target { pixels: self.memory.as_chunks_mut().0, stride: self.pitch / 4 };
        picture.paint(std::mem::take(&mut self.stale), &mut target);
        if let Some(former) = std::mem::replace(&mut self.cursor, cursor) {
            picture.paint(former.bounds(), &mut target);
        }
        if let Some(cursor) = cursor {
            cursor.paint(&mut target);
        }
    }
}

/// The one that drives the output already, or else the first that can.
fn find_crtc(card: &Card, output: &Output) -> io::Result<Option<crtc::Handle>> {
    if let Some(encoder) = output.connector.current_encoder()
        && let Some(crtc) = card.get_encoder(encoder)?.crtc()
    {
        return Ok(Some(crtc));
    }
    let (resources, mut possible) = (card.resource_handles()?, Vec::new());
    for encoder in output.connector.encoders() {
        possible.extend(resources.filter_crtcs(card.get_encoder(*encoder)?.possible_crtcs()));
    }
    Ok(possible.first().copied())
}
