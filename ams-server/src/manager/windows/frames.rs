//! Those who watch the screen, and when each gets a frame.
//!
//! A watcher asks for each frame, and has a buffer of its own. So nothing is composed that nobody
//! wants, no frame changes under its reader, and a watcher that freezes costs one rectangle.

use std::collections::{BTreeMap, VecDeque};
use std::time::Duration;

use bindery_binder::{Binder, Exception};
use bindery_proto::content::Configuration;
use bindery_proto::content::pm::{ActivityInfo, ApplicationInfo};
use bindery_proto::user::user_id;
use bindery_proto::view::i_display::Info;
use bindery_proto::view::{Frame, Layer, Rect, Rotation};

use super::{Timer, Window, Windows};
use crate::manager::{self, Answer, AppCall, Effect, Env, ProcId, Ticket};

const EVERYTHING: Rect = Rect::of_size(i32::MAX, i32::MAX);
/// How long the screen stands still for an activity to draw itself at a new size.
const RESIZE_TIME: Duration = Duration::from_millis(150);

/// One IFrameSource.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct WatcherId(i64);

/// A frame for the compositor to make. It answers each, in order.
#[derive(Debug)]
pub(crate) struct Composition {
    pub(crate) watcher: WatcherId,
    pub(crate) number: i64,
    pub(crate) configuration: Configuration,
    pub(crate) is_asleep: bool,
    pub(crate) rotation: Rotation,
    pub(crate) brightness: i32,
    /// Bottom first.
    pub(crate) pictures: Vec<Picture>,
    /// Where the screen differs from the watcher's last frame.
    pub(crate) damage: Rect,
}

/// What one window shows.
#[derive(Debug)]
pub(crate) struct Picture {
    /// Its room on the display. Its layers count from that corner.
    pub(crate) place: Rect,
    /// Nothing of it shows outside this, which is within the display.
    pub(crate) clip: Rect,
    pub(crate) content: Content,
}

#[derive(Debug)]
pub(crate) enum Content {
    Layers(Vec<Layer>),
    /// Its theme and label. In one configuration, the same epoch means the same picture.
    Manifest {
        epoch: i64,
        info: Box<ActivityInfo>,
        application: Box<ApplicationInfo>,
    },
    /// A text to show at the bottom of the room, in the middle.
    Toast(String),
    /// Why no activity is there, in the middle of the room.
    Outage {
        title: &'static str,
        detail: String,
    },
}

#[derive(Debug)]
struct Watcher {
    damage: Rect,
    /// That of its last frame.
    number: i64,
    /// The caller that waits, and the last frame that it has seen.
    request: Option<(Ticket, i64)>,
    is_composing: bool,
    /// Whether the windows still have time to draw, for its first frame or after a resize.
    waits_for_draws: bool,
}

#[derive(Debug, Default)]
pub(super) struct Frames {
    watchers: BTreeMap<WatcherId, Watcher>,
    /// The compositions that have not ended, oldest first.
    composing: VecDeque<Composing>,
    pub(super) composed: u64,
}

#[derive(Debug)]
struct Composing {
    watcher: WatcherId,
    ticket: Ticket,
    /// The updates that have come since it began. It may read the pixels that they replace.
    updates: Vec<Submitter>,
}

/// Who is to hear that layers which they have replaced are no longer read.
#[derive(Debug)]
pub(super) enum Submitter {
    Call(Ticket),
    Window { process: ProcId, token: Binder, epoch: i64, refusal: Option<String> },
}

impl Submitter {
    fn token(&self) -> Option<&Binder> {
        match self {
            Self::Call(_) => None,
            Self::Window { token, .. } => Some(token),
        }
    }

    fn answer(self, env: &mut Env) {
        match self {
            Self::Call(ticket) => env.answer(ticket, Answer::Done),
            Self::Window { process, token, epoch, refusal } => {
                env.call(process, AppCall::LayersTaken { token, epoch, refusal });
            }
        }
    }
}

impl Frames {
    pub(super) fn is_watched(&self) -> bool {
        !self.watchers.is_empty()
    }

    pub(super) fn watchers(&self) -> usize {
        self.watchers.len()
    }

    pub(super) fn damage(&mut self, area: Rect) {
        for watcher in self.watchers.values_mut() {
            watcher.damage = watcher.damage.union(area);
        }
    }

    pub(super) fn damage_all(&mut self) {
        self.damage(EVERYTHING);
    }

    /// Answers once every composition that has begun by now has ended.
    pub(super) fn answer_when_unread(&mut self, env: &mut Env, submitter: Submitter) {
        let Some(last) = self.composing.back_mut() else { return submitter.answer(env) };
        // An app that does not wait for the answers gets only the last.
        last.updates.retain(|it| it.token().is_none() || it.token() != submitter.token());
        last.updates.push(submitter);
    }

    /// So that the keyboard comes and goes in the same frame as the room that is made for it.
    pub(super) fn hold_for_draws(&mut self, env: &mut Env) {
        for (&id, watcher) in self.watchers.iter_mut().filter(|(_, it)| !it.waits_for_draws) {
            watcher.waits_for_draws = true;
            env.set_timer(timer(id), RESIZE_TIME);
        }
    }

    pub(super) fn stop_waiting(&mut self, id: WatcherId) {
        if let Some(watcher) = self.watchers.get_mut(&id) {
            watcher.waits_for_draws = false;
        }
    }

    #[cfg(test)]
    pub(super) fn is_empty(&self) -> bool {
        self.watchers.is_empty() && self.composing.is_empty()
    }
}

impl Windows {
    pub(crate) fn add_watcher(&mut self, env: &mut Env) -> Result<WatcherId, Exception> {
        let limit = env.limits.screen_watchers;
        if self.frames.watchers.len() >= limit {
            let message = format!("The screen has {limit} watchers, and that is the limit");
            return Err(Exception::illegal_state(message));
        }
        let id = WatcherId(self.next_number());
        let watcher = Watcher {
            damage: EVERYTHING,
            number: 0,
            request: None,
            is_composing: false,
            waits_for_draws: true,
        };
        self.frames.watchers.insert(id, watcher);
        env.set_timer(timer(id), env.deadlines.first_frame);
        Ok(id)
    }

    pub(crate) fn remove_watcher(&mut self, env: &mut Env, id: WatcherId) {
        let Some(watcher) = self.frames.watchers.remove(&id) else { return };
        if let Some((ticket, _)) = watcher.request {
            env.refuse(ticket, closed());
        }
        env.cancel_timer(timer(id));
        env.emit(Effect::DropFrame(id));
    }

    pub(crate) fn request_frame(
        &mut self,
        env: &mut Env,
        id: WatcherId,
        after: i64,
        ticket: Ticket,
    ) -> Result<(), Exception> {
        let watcher = self.frames.watchers.get_mut(&id).ok_or_else(closed)?;
        if let Some((former, _)) = watcher.request.replace((ticket, after)) {
            env.refuse(
                former,
                Exception::illegal_state("A later call of nextFrame has taken over"),
            );
        }
        Ok(())
    }

    /// The oldest composition has ended.
    pub(crate) fn on_composed(&mut self, env: &mut Env, outcome: Result<Frame, String>) {
        let Some(Composing { watcher, ticket, updates }) = self.frames.composing.pop_front() else {
            return;
        };
        if let Some(watcher) = self.frames.watchers.get_mut(&watcher) {
            watcher.is_composing = false;
        }
        self.frames.composed += 1;
        match outcome {
            Ok(frame) => env.answer(ticket, Answer::Frame(frame)),
            Err(why) => {
                env.refuse(ticket, Exception::illegal_state(format!("Unable to compose: {why}")));
            }
        }
        updates.into_iter().for_each(|submitter| submitter.answer(env));
    }

    pub(super) fn compose_what_is_due(&mut self, env: &mut Env) {
        let screen = self.display.bounds();
        let is_drawing = self.visible().any(|it| it.told.is_none() || it.drawing.is_some());
        let mut due = Vec::new();
        for (&id, watcher) in &mut self.frames.watchers {
            if watcher.waits_for_draws && !is_drawing {
                watcher.waits_for_draws = false;
                env.cancel_timer(timer(id));
            }
            let Some((ticket, after)) = watcher.request else { continue };
            // It has missed a frame, or wants the screen as it is.
            let damage = if after == watcher.number { watcher.damage } else { EVERYTHING };
            if watcher.waits_for_draws || watcher.is_composing || damage.is_empty() {
                continue;
            }
            (watcher.request, watcher.is_composing) = (None, true);
            watcher.damage = Rect::default();
            watcher.number += 1;
            self.frames.composing.push_back(Composing { watcher: id, ticket, updates: Vec::new() });
            due.push((id, watcher.number, damage.intersect(screen)));
        }
        for (watcher, number, damage) in due {
            let Info { awake, rotation, brightness, .. } = self.display.info();
            env.emit(Effect::Compose(Box::new(Composition {
                watcher,
                number,
                configuration: env.configuration.clone(),
                is_asleep: !awake,
                rotation,
                brightness,
                pictures: self.pictures(env),
                damage,
            })));
        }
    }

    fn pictures(&self, env: &Env) -> Vec<Picture> {
        let of_windows = self.visible().rev().filter_map(|window| {
            Some(Picture { place: window.place, clip: window.clip, content: content(env, window)? })
        });
        let free = self.layout.free;
        let toast = self.shown_toast(env).map(|toast| Content::Toast(toast.text.clone()));
        let outage =
            self.shown_outage().map(|it| Content::Outage { title: it.title, detail: it.detail });
        let in_free_room = |content| Picture { place: free, clip: free, content };
        outage
            .map(in_free_room)
            .into_iter()
            .chain(of_windows)
            .chain(toast.map(in_free_room))
            .collect()
    }
}

fn content(env: &Env, window: &Window) -> Option<Content> {
    let info = window.activity_info();
    if info.is_some_and(|info| info.no_display) {
        return None;
    }
    if !window.layers.is_empty() {
        return Some(Content::Layers(window.layers.clone()));
    }
    let info = Box::new(info?.clone());
    let application = env.packages.application_info(window.class.package(), user_id(window.uid))?;
    Some(Content::Manifest { epoch: window.epoch, info, application: Box::new(application) })
}

fn timer(id: WatcherId) -> manager::Timer {
    Timer::Draws(id).into()
}

fn closed() -> Exception {
    Exception::illegal_state("This frame source has been closed")
}
