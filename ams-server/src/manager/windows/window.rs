//! The record of one window.

use std::collections::VecDeque;

use bindery_binder::Binder;
use bindery_proto::ComponentName;
use bindery_proto::content::pm::ActivityInfo;
use bindery_proto::view::{Layer, LayoutParams, Rect, WindowState, WindowType};

use super::input::Queued;
use crate::manager::{Charge, ProcId, Uid};

/// A service's window, or those of one activity that is shown.
#[derive(Debug)]
pub(super) struct Window {
    pub(super) token: Binder,
    pub(super) class: ComponentName,
    pub(super) uid: Uid,
    pub(super) role: Role,
    /// The process that draws it.
    pub(super) process: Option<ProcId>,
    pub(super) epoch: i64,
    /// When it last came to the front or was touched, as a number that counts up.
    pub(super) last_raised: i64,

    pub(super) is_visible: bool,
    /// Its room on the display. Its layers and its input count from that corner.
    pub(super) place: Rect,
    /// Nothing of it shows outside this.
    pub(super) clip: Rect,

    /// What its process was told last.
    pub(super) told: Option<WindowState>,
    /// The serial of a state that it is drawing for.
    pub(super) drawing: Option<i64>,
    pub(super) wants_refresh: bool,
    /// Bottom first. With none, an activity's manifest says what shows.
    pub(super) layers: Vec<Layer>,
    /// For the descriptors of their buffers.
    pub(super) buffers: Option<Charge>,

    pub(super) input: VecDeque<Queued>,
    /// The finger that began the gesture which it is being sent, until that one is lifted.
    pub(super) first_finger: Option<i32>,
}

/// Whose window it is.
#[derive(Debug)]
pub(super) enum Role {
    Activity(ActivityRole),
    Service { params: LayoutParams, _charge: Charge },
}

#[derive(Debug)]
pub(super) struct ActivityRole {
    pub(super) info: Box<ActivityInfo>,
    pub(super) is_top: bool,
    pub(super) is_resumed: bool,
    /// Whether it is resumed, and not yet idle.
    pub(super) is_resuming: bool,
}

impl Window {
    pub(super) fn new(
        token: Binder,
        class: ComponentName,
        uid: Uid,
        role: Role,
        epoch: i64,
    ) -> Self {
        Self {
            token,
            class,
            uid,
            role,
            process: None,
            epoch,
            last_raised: epoch,
            is_visible: false,
            place: Rect::default(),
            clip: Rect::default(),
            told: None,
            drawing: None,
            wants_refresh: false,
            layers: Vec::new(),
            buffers: None,
            input: VecDeque::new(),
            first_finger: None,
        }
    }

    /// None for an activity's.
    pub(super) fn params(&self) -> Option<&LayoutParams> {
        match &self.role {
            Role::Service { params, .. } => Some(params),
            Role::Activity(_) => None,
        }
    }

    /// None for an activity's.
    pub(super) fn kind(&self) -> Option<WindowType> {
        self.params().map(|params| params.kind)
    }

    pub(super) fn activity_info(&self) -> Option<&ActivityInfo> {
        match &self.role {
            Role::Activity(activity) => Some(&activity.info),
            Role::Service { .. } => None,
        }
    }

    pub(super) fn is_top(&self) -> bool {
        matches!(&self.role, Role::Activity(activity) if activity.is_top)
    }

    /// Of the activities only the top one does, and it keeps its input until it is resumed.
    pub(super) fn takes_input(&self) -> bool {
        self.is_top() || (self.kind().is_some() && self.is_visible)
    }

    /// A service's always is.
    pub(super) fn is_resumed(&self) -> bool {
        match &self.role {
            Role::Activity(activity) => activity.is_top && activity.is_resumed,
            Role::Service { .. } => true,
        }
    }

    /// Its place, as its app sees it.
    pub(super) fn room(&self) -> Rect {
        Rect::of_size(self.place.width(), self.place.height())
    }

    /// From its app's coordinates to the display's.
    pub(super) fn on_display(&self, area: Rect) -> Rect {
        area.offset(self.place.left, self.place.top)
    }

    pub(super) fn hidden_state(&self) -> WindowState {
        let told = self.told.unwrap_or_default();
        WindowState { visible: false, focused: false, watched: false, ..told }
    }
}
