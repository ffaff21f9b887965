//! All devices as one state machine: their events and the time go in, and effects come out.

use std::collections::{BTreeMap, BTreeSet};
use std::mem;

use bindery_proto::view::{InputEvent, MotionAction, MotionEvent, ToolType};

use super::classify::{Class, Pointing};
use super::codes::{EV_KEY, EV_SYN, SYN_REPORT};
use super::evdev::{DeviceId, Nanos, Raw, Snapshot};
use super::keyboard::Keyboard;
use super::keyboard::layout::{Layout, Locks};
use super::pointing::cursor::Cursor;
use super::pointing::gestures::Gestures;
use super::pointing::mouse::{Mouse, Report, Sensor};
use super::pointing::panel::{Anonymous, Contact, Panel, Single, Slots};
use super::pointing::placing::{Place, Placing, narrow};
use crate::geometry::Geometry;

#[derive(Debug)]
pub(super) enum Effect {
    Inject(InputEvent),
    /// `None` hides it.
    Cursor(Option<Place>),
    Lamps(DeviceId, Locks),
}

pub(super) struct Seat {
    calibration: [f32; 6],
    layout: Layout,
    /// Until there is a screen, nothing points.
    placing: Option<Placing>,
    panels: BTreeMap<DeviceId, Box<dyn Panel>>,
    mice: BTreeMap<DeviceId, Mouse>,
    keyboards: BTreeMap<DeviceId, Keyboard>,
    gestures: Gestures,
    cursor: Cursor,
    /// Where the cursor was last said to be.
    drawn_cursor: Option<Place>,
    /// What the apps take to be over the screen, and its last event.
    hover: Option<(DeviceId, MotionEvent)>,
    effects: Vec<Effect>,
}

impl Seat {
    pub(super) fn new(calibration: [f32; 6], layout: Layout) -> Self {
        Self {
            calibration,
            layout,
            placing: None,
            panels: BTreeMap::new(),
            mice: BTreeMap::new(),
            keyboards: BTreeMap::new(),
            gestures: Gestures::default(),
            cursor: Cursor::default(),
            drawn_cursor: None,
            hover: None,
            effects: Vec::new(),
        }
    }

    pub(super) fn take_effects(&mut self) -> Vec<Effect> {
        let cursor = self.cursor.shown_at();
        if mem::replace(&mut self.drawn_cursor, cursor) != cursor {
            self.effects.push(Effect::Cursor(cursor));
        }
        mem::take(&mut self.effects)
    }

    pub(super) fn set_geometry(&mut self, geometry: Geometry, now: Nanos) {
        if self.placing.is_some_and(|placing| placing.geometry == geometry) {
            return;
        }
        self.placing = Some(Placing { calibration: self.calibration, geometry });
        self.gestures.cancel();
        self.send_gestures(now);
        self.end_hover(now);
        self.cursor = Cursor::default();
    }

    /// What touches the device already counts for nothing.
    pub(super) fn add(&mut self, id: DeviceId, class: Class, snapshot: &Snapshot, now: Nanos) {
        match class.pointing {
            Some(Pointing::Slots(plane)) => self.add_panel(id, Slots::new(plane), snapshot),
            Some(Pointing::Anonymous(plane)) => self.add_panel(id, Anonymous::new(plane), snapshot),
            Some(Pointing::SingleTouch(plane) | Pointing::Pen(plane)) => {
                self.add_panel(id, Single::new(plane), snapshot);
            }
            Some(Pointing::Mouse) => self.add_mouse(id, Sensor::Relative, snapshot),
            Some(Pointing::AbsoluteMouse(plane)) => {
                self.add_mouse(id, Sensor::Absolute(plane), snapshot);
            }
            Some(Pointing::Touchpad(plane)) => self.add_mouse(id, Sensor::Pad(plane), snapshot),
            None => {}
        }
        if class.has_keys {
            let keyboard = Keyboard::new(&self.layout);
            self.effects.push(Effect::Lamps(id, keyboard.locks()));
            self.keyboards.insert(id, keyboard);
            self.with_keyboard(id, |keyboard| keyboard.restore(&snapshot.keys, now));
        }
    }

    pub(super) fn remove(&mut self, id: DeviceId, now: Nanos) {
        self.with_keyboard(id, |keyboard| keyboard.restore(&BTreeSet::new(), now));
        self.keyboards.remove(&id);
        self.panels.remove(&id);
        self.mice.remove(&id);
        self.gestures.forget(id);
        self.send_gestures(now);
        self.end_hover_of(id, now);
        if self.cursor.user() == Some(id) {
            self.cursor.hide();
        }
    }

    pub(super) fn feed(&mut self, id: DeviceId, event: Raw) {
        let ends_report = (event.kind, event.code) == (EV_SYN, SYN_REPORT);
        if event.kind == EV_KEY {
            self.with_keyboard(id, |keyboard| keyboard.feed(event.code, event.value, event.time));
        }
        if let Some(panel) = self.panels.get_mut(&id) {
            panel.feed(event);
            if ends_report {
                self.on_panel_report(id, Gestures::update, event.time);
            }
        } else if let Some(mouse) = self.mice.get_mut(&id) {
            mouse.feed(event);
            if ends_report {
                let (report, is_pressed) = (mouse.finish_report(), mouse.is_pressed());
                self.on_mouse_report(id, &report, is_pressed, event.time);
            }
        }
    }

    /// After the kernel has dropped some of the device's events.
    pub(super) fn resynchronise(&mut self, id: DeviceId, snapshot: &Snapshot, now: Nanos) {
        self.with_keyboard(id, |keyboard| keyboard.restore(&snapshot.keys, now));
        if let Some(panel) = self.panels.get_mut(&id) {
            panel.restore(snapshot);
            self.on_panel_report(id, Gestures::resume, now);
        } else if let Some(mouse) = self.mice.get_mut(&id) {
            mouse.restore(snapshot);
            if !mouse.is_pressed() {
                self.gestures.forget(id);
                self.send_gestures(now);
            }
        }
    }

    /// When to call [`tick`](Self::tick). `None` while nothing is in use.
    pub(super) fn deadline(&self) -> Option<Nanos> {
        let repeats = self.keyboards.values().filter_map(Keyboard::repeats_at);
        repeats.chain(self.cursor_goes_at()).min()
    }

    pub(super) fn tick(&mut self, now: Nanos) {
        for keyboard in self.keyboards.values_mut() {
            self.effects.extend(keyboard.tick(now).into_iter().map(Effect::Inject));
        }
        if let Some(mouse) = self.cursor.user()
            && self.cursor_goes_at().is_some_and(|time| time <= now)
        {
            self.cursor.hide();
            self.end_hover_of(mouse, now);
        }
    }

    /// It stays while a button is held.
    fn cursor_goes_at(&self) -> Option<Nanos> {
        let is_dragging = self.gestures.owner().is_some_and(|id| self.mice.contains_key(&id));
        self.cursor.idle_at().filter(|_| !is_dragging)
    }

    fn add_panel(&mut self, id: DeviceId, mut panel: impl Panel + 'static, snapshot: &Snapshot) {
        panel.restore(snapshot);
        self.gestures.ignore(id, &panel.contacts());
        self.panels.insert(id, Box::new(panel));
    }

    fn add_mouse(&mut self, id: DeviceId, sensor: Sensor, snapshot: &Snapshot) {
        let mut mouse = Mouse::new(sensor);
        mouse.restore(snapshot);
        self.mice.insert(id, mouse);
    }

    fn with_keyboard(&mut self, id: DeviceId, act: impl FnOnce(&mut Keyboard) -> Vec<InputEvent>) {
        let Some(keyboard) = self.keyboards.get_mut(&id) else { return };
        let locks_before = keyboard.locks();
        self.effects.extend(act(keyboard).into_iter().map(Effect::Inject));
        if keyboard.locks() != locks_before {
            self.effects.push(Effect::Lamps(id, keyboard.locks()));
        }
    }

    fn on_panel_report(
        &mut self,
        id: DeviceId,
        apply: fn(&mut Gestures, DeviceId, &[Contact<Place>]),
        time: Nanos,
    ) {
        let Some(panel) = self.panels.get(&id) else { return };
        let (contacts, hovering) = (panel.contacts(), panel.hovering());
        let Some(placing) = self.placing else { return self.gestures.ignore(id, &contacts) };
        let placed: Vec<_> = contacts.iter().map(|it| it.at(placing.place(it.place))).collect();
        apply(&mut self.gestures, id, &placed);
        if self.gestures.owner() == Some(id) {
            self.cursor.hide();
            self.end_hover(time);
        }
        self.send_gestures(time);
        match hovering.map(|place| placing.place(place)) {
            Some(place) => {
                self.hover(id, at(MotionAction::HOVER_MOVE, place, ToolType::STYLUS), time)
            }
            None => self.end_hover_of(id, time),
        }
    }

    fn on_mouse_report(&mut self, id: DeviceId, report: &Report, is_pressed: bool, time: Nanos) {
        let Some(placing) = self.placing else { return };
        let was_dragging = self.gestures.owner() == Some(id);
        let scrolls = report.scroll != (0.0, 0.0);
        if report.motion.is_none() && !scrolls && !is_pressed && !was_dragging {
            return self.gestures.forget(id);
        }
        let place = self.cursor.use_with(id, report.motion, &placing, time);
        let button = [Contact::new((0, 0), place, ToolType::MOUSE)];
        if is_pressed || was_dragging {
            self.gestures.update(id, &button);
        }
        if !is_pressed {
            self.gestures.update(id, &[]);
        }
        self.send_gestures(time);
        if report.motion.is_some() {
            self.hover(id, at(MotionAction::HOVER_MOVE, place, ToolType::MOUSE), time);
        }
        if scrolls {
            let (scroll_x, scroll_y) = (narrow(report.scroll.0), narrow(report.scroll.1));
            let scroll = at(MotionAction::SCROLL, place, ToolType::MOUSE);
            self.hover(id, MotionEvent { scroll_x, scroll_y, ..scroll }, time);
        }
    }

    /// Nothing hovers or scrolls in the middle of a gesture.
    fn hover(&mut self, id: DeviceId, event: MotionEvent, time: Nanos) {
        if self.gestures.owner().is_none() {
            self.hover = Some((id, event));
            self.send(event, time);
        }
    }

    fn end_hover_of(&mut self, id: DeviceId, time: Nanos) {
        if self.hover.is_some_and(|(device, _)| device == id) {
            self.end_hover(time);
        }
    }

    fn end_hover(&mut self, time: Nanos) {
        if let Some((_, last)) = self.hover.take() {
            self.send(at(MotionAction::HOVER_EXIT, (last.x, last.y), last.tool_type), time);
        }
    }

    fn send_gestures(&mut self, time: Nanos) {
        for event in self.gestures.take_events() {
            self.hover = None;
            self.send(event, time);
        }
    }

    fn send(&mut self, event: MotionEvent, time: Nanos) {
        let meta_state = self.keyboards.values().fold(0, |all, one| all | one.meta_state());
        let event = MotionEvent { meta_state, event_time_nanos: time, ..event };
        self.effects.push(Effect::Inject(InputEvent::Motion(event)));
    }
}

fn at(action: MotionAction, (x, y): Place, tool_type: ToolType) -> MotionEvent {
    MotionEvent { action, x, y, tool_type, ..MotionEvent::default() }
}
