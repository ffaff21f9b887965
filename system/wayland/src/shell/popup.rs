//! `xdg_popup`: menus and tooltips, and the grabs by which a touch beside them closes them.

use bindery_proto::view::Rect;
use wayland_protocols::xdg::shell::server::xdg_popup::{Error, Request, XdgPopup};
use wayland_protocols::xdg::shell::server::xdg_positioner::XdgPositioner;
use wayland_protocols::xdg::shell::server::xdg_wm_base::Error as ShellError;

use super::positioner::Rules;
use super::{Frame, Phase, Shell, Shown};
use crate::geometry::Affine;
use crate::objects::{Init, Object, Outcome, Violation};
use crate::state::State;
use crate::surface::SurfaceId;

/// Its places count from the corner of its parent's geometry.
#[derive(Debug)]
pub(super) struct Popup {
    object: XdgPopup,
    pub(super) id: SurfaceId,
    parent: Option<SurfaceId>,
    rules: Rules,
    /// What it was last told. `None` when a configure event is due.
    offered: Option<Rect>,
    /// What its next commit takes.
    acknowledged: Option<Rect>,
    place: Option<Rect>,
    has_asked_for_grab: bool,
    is_dismissed: bool,
}

impl Popup {
    pub(super) fn holds_grab(&self) -> bool {
        self.has_asked_for_grab && !self.is_dismissed
    }
}

impl Shell {
    /// Closes the top menu, if there is one.
    pub(crate) fn dismiss_top_popup(&mut self) -> bool {
        // Chromium's menus take no grab when a finger opens them. A tooltip closes just as well.
        let is_open = |popup: &&Popup| !popup.is_dismissed && self.is_mapped(&popup.id);
        let Some(top) = self.popups.iter().rev().find(is_open).map(|it| it.id.clone()) else {
            return false;
        };
        self.dismiss(&top);
        true
    }

    pub(crate) fn dismiss_grabs(&mut self) {
        while let Some(popup) = self.popups.iter().find(|popup| popup.holds_grab()) {
            self.dismiss(&popup.id.clone());
        }
    }

    /// Closes the menus if a press has missed all windows of their client, and says whether it did.
    pub(crate) fn dismiss_grabs_unless_beside(&mut self, pressed: Option<&SurfaceId>) -> bool {
        let is_foreign = |popup: &Popup| pressed.is_none_or(|it| !it.same_client_as(&popup.id));
        let is_missed = self.popups.iter().any(|popup| popup.holds_grab() && is_foreign(popup));
        if is_missed {
            self.dismiss_grabs();
        }
        is_missed
    }

    fn dismiss(&mut self, id: &SurfaceId) {
        self.dismiss_popups_of(id);
        if let Some(popup) = self.popup_mut(id).filter(|popup| !popup.is_dismissed) {
            popup.is_dismissed = true;
            popup.object.popup_done();
        }
    }

    /// Top first, which is the order in which the client must destroy them.
    pub(super) fn dismiss_popups_of(&mut self, id: &SurfaceId) {
        let mut family = vec![id.clone()];
        let mut dismissed = Vec::new();
        for popup in self.popups.iter_mut().filter(|popup| !popup.is_dismissed) {
            if popup.parent.as_ref().is_some_and(|parent| family.contains(parent)) {
                family.push(popup.id.clone());
                popup.is_dismissed = true;
                dismissed.push(&popup.object);
            }
        }
        dismissed.into_iter().rev().for_each(XdgPopup::popup_done);
    }

    pub(super) fn add_popup(
        &mut self,
        object: XdgPopup,
        id: &SurfaceId,
        parent: Option<SurfaceId>,
        positioner: &XdgPositioner,
    ) -> Outcome {
        let rules = self.rules_of(id, positioner)?;
        if parent.as_ref().is_some_and(|parent| !self.has_role_object(parent)) {
            return self.refuse(id, ShellError::InvalidPopupParent, "the parent has no role");
        }
        let is_too_late =
            self.popups.iter().any(|it| Some(&it.id) == parent.as_ref() && it.is_dismissed);
        self.popups.push(Popup {
            object,
            id: id.clone(),
            parent,
            rules,
            offered: None,
            acknowledged: None,
            place: None,
            has_asked_for_grab: false,
            is_dismissed: false,
        });
        if is_too_late {
            self.dismiss(id);
        }
        Ok(())
    }

    pub(super) fn acknowledge_place(&mut self, id: &SurfaceId, place: Option<Rect>) {
        if let Some(popup) = self.popup_mut(id) {
            popup.acknowledged = place;
        }
    }

    pub(super) fn commit_popup(&mut self, id: &SurfaceId) -> Outcome {
        let Some(popup) = self.popup_mut(id) else { return Ok(()) };
        popup.place = popup.acknowledged.take().or(popup.place);
        if popup.parent.is_none() {
            return self.refuse(id, ShellError::InvalidPopupParent, "the popup has no parent");
        }
        Ok(())
    }

    fn popup_mut(&mut self, id: &SurfaceId) -> Option<&mut Popup> {
        self.popups.iter_mut().find(|popup| popup.id == *id)
    }

    fn rules_of(&self, id: &SurfaceId, positioner: &XdgPositioner) -> Result<Rules, Violation> {
        let rules = Rules::of(positioner);
        if rules.is_none() {
            self.refuse(id, ShellError::InvalidPositioner, "it lacks a size or an anchor")?;
        }
        Ok(rules.unwrap_or_default())
    }

    fn refuse(&self, id: &SurfaceId, code: ShellError, message: &str) -> Outcome {
        self.windows.get(id).map_or(Ok(()), |it| Err(Violation::new(&it.base, code, message)))
    }
}

impl State {
    /// Adds the popups of the windows in `shown`.
    pub(super) fn place_popups(&mut self, shown: &mut Vec<Shown>) {
        for popup in self.shell.popups.iter().filter(|popup| !popup.is_dismissed) {
            let parent = shown.iter().find(|window| Some(&window.id) == popup.parent.as_ref());
            let (Some(parent), Some(place)) = (parent, popup.place) else { continue };
            if self.shell.is_mapped(&popup.id) {
                let corner = to_pixels(parent.frame).apply((place.left.into(), place.top.into()));
                let (frame, geometry) =
                    (Frame { corner, ..parent.frame }, self.geometry_of(&popup.id));
                shown.push(Shown { id: popup.id.clone(), frame, geometry, is_dialog: false });
            }
        }
        for Shown { id, frame, .. } in shown {
            if let Some(window) = self.shell.windows.get_mut(id) {
                window.frame = *frame;
            }
        }
    }

    /// Tells each popup its place, if that is due.
    pub(super) fn configure_popups(&mut self) {
        let Shell { popups, windows, .. } = &mut self.shell;
        for popup in popups {
            let parent = popup.parent.as_ref().and_then(|parent| windows.get(parent));
            let Some(frame) = parent.map(|parent| parent.frame) else { continue };
            let Some(window) = windows.get_mut(&popup.id) else { continue };
            if window.phase == Phase::AwaitsFirstCommit {
                (popup.offered, popup.place) = (None, None);
                continue;
            }
            if popup.offered.is_some() && (!popup.rules.is_reactive || popup.is_dismissed) {
                continue;
            }
            let place =
                popup.rules.place_within(to_pixels(frame).inverse().map(self.screen.bounds()));
            if popup.offered.replace(place) != Some(place) {
                popup.object.configure(place.left, place.top, place.width(), place.height());
                window.configure(self.serials.next(), Some(place));
                popup.place.get_or_insert(place);
            }
        }
    }
}

fn to_pixels(frame: Frame) -> Affine {
    Affine::new((frame.scale, frame.scale), frame.corner)
}

impl Object for XdgPopup {
    type Data = SurfaceId;

    fn on_request(
        &self,
        state: &mut State,
        id: &SurfaceId,
        request: Request,
        _: &mut Init<'_>,
    ) -> Outcome {
        let shell = &mut state.shell;
        match request {
            Request::Grab { .. } if shell.is_mapped(id) => {
                return Err(Violation::new(self, Error::InvalidGrab, "the popup is mapped"));
            }
            Request::Grab { .. } => {
                if let Some(popup) = shell.popup_mut(id) {
                    popup.has_asked_for_grab = true;
                }
            }
            Request::Reposition { positioner, token } => {
                let rules = shell.rules_of(id, &positioner)?;
                if let Some(popup) = shell.popup_mut(id) {
                    (popup.rules, popup.offered) = (rules, None);
                    self.repositioned(token);
                }
                state.configure_popups();
            }
            Request::Destroy => {
                let is_its_menu = |it: &Popup| it.parent.as_ref() == Some(id) && it.holds_grab();
                if shell.popups.iter().any(is_its_menu) {
                    return shell.refuse(id, ShellError::NotTheTopmostPopup, "it has an open menu");
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn on_destroyed(&self, state: &mut State, id: &SurfaceId) {
        state.shell.unmap(id);
        state.shell.popups.retain(|popup| popup.object != *self);
        // Now, since a surface that is destroyed can no longer be named in a `leave` event.
        state.settle();
    }
}
