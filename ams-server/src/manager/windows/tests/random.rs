//! Random events, with apps that draw into real buffers and watchers that keep real frames.
//!
//! A frame is painted whole when it is asked for, and by its damage when its composition ends. The
//! two differ if damage has been lost, or if an app was let into pixels that were still to be read.

use std::collections::{HashMap, VecDeque};
use std::time::Duration;

use bindery_binder::{Binder, SharedBuffer};
use bindery_proto::view::layer::Surface;
use bindery_proto::view::{
    Gravity, InputEvent, KeyAction, KeyCode, Layer, LayoutParams, MotionAction, Rect,
    WindowAttributes, WindowState, WindowType,
};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::{PACKAGES, add_window, end_composition, inject, request_frame, rig, start, update};
use crate::manager::testing::{Rig, check_cases};
use crate::manager::{AppCall, Composition, Content, Picture, ProcId, Ticket, WatcherId};

#[derive(Clone, Debug)]
enum Event {
    Start(&'static str, &'static str),
    FinishTop,
    AddWindow(&'static str, LayoutParams),
    RemoveWindow(Index),
    Immersive(Index, bool),
    Step(Index),
    CatchUp,
    Kill(Index),
    Wait(u64),
    Rotate,
    Input(InputEvent, bool),
    Draw(Index, Rect),
    Watch,
    Unwatch(Index),
    AskForFrames,
    Composed,
}

fn event() -> impl Strategy<Value = Event> {
    let start = (select(&PACKAGES[..]), select(vec!["Wall", "Turns", "Glass"]));
    let actions = vec![MotionAction::DOWN, MotionAction::MOVE, MotionAction::UP];
    let keys = vec![KeyCode::A, KeyCode::HOME, KeyCode::SLEEP, KeyCode::WAKEUP, KeyCode::WAKEUP];
    let touch = |(action, x, y)| InputEvent::motion(action, x, y);
    let kinds = vec![WindowType::OVERLAY, WindowType::STATUS_BAR, WindowType::STATUS_PANEL];
    let edges = vec![Gravity::TOP, Gravity::LEFT, Gravity::BOTTOM, Gravity::RIGHT];
    let params = (select(kinds), select(edges), 1.0..99.0_f32, -99.0..99.0_f32, any::<bool>());
    let params = params.prop_map(|(kind, gravity, side, x, focusable)| {
        let (width, height) = (side, side);
        LayoutParams { kind, gravity, width, height, x, focusable, ..LayoutParams::default() }
    });
    let added = (select(&PACKAGES[..]), params);
    let input = prop_oneof![
        (select(actions), 0.0..64.0_f32, 0.0..64.0_f32).prop_map(touch),
        select(keys).prop_map(|code| InputEvent::key(KeyAction::UP, code)),
    ];
    let area = (0..56, 0..56).prop_map(|(x, y)| Rect::of_size(8, 8).offset(x, y));
    prop_oneof![
        2 => start.prop_map(|(package, class)| Event::Start(package, class)),
        1 => Just(Event::FinishTop),
        2 => added.prop_map(|(package, params)| Event::AddWindow(package, params)),
        1 => any::<Index>().prop_map(Event::RemoveWindow),
        1 => (any::<Index>(), any::<bool>()).prop_map(|(which, on)| Event::Immersive(which, on)),
        3 => any::<Index>().prop_map(Event::Step),
        4 => Just(Event::CatchUp),
        1 => any::<Index>().prop_map(Event::Kill),
        1 => select(vec![600, 6_000]).prop_map(Event::Wait),
        1 => Just(Event::Rotate),
        4 => (input, any::<bool>()).prop_map(|(event, wait)| Event::Input(event, wait)),
        12 => (any::<Index>(), area).prop_map(|(window, area)| Event::Draw(window, area)),
        1 => Just(Event::Watch),
        1 => any::<Index>().prop_map(Event::Unwatch),
        6 => Just(Event::AskForFrames),
        5 => Just(Event::Composed),
    ]
}

/// An app's two frames, for one epoch and size.
struct Drawing {
    buffer: SharedBuffer,
    pixels: Vec<u32>,
    front: usize,
    last_update: Option<Ticket>,
}

struct World {
    rig: Rig,
    tickets: Vec<Ticket>,
    /// What each activity was told last, and in which process.
    told: HashMap<Binder, (ProcId, WindowState)>,
    drawings: HashMap<(i64, i32, usize), Drawing>,
    /// Each with the number and the pixels of its last frame.
    watchers: Vec<(WatcherId, i64, Vec<u32>)>,
    /// The screen at the beginning of each composition that has not ended.
    expected: VecDeque<Vec<u32>>,
}

impl World {
    fn apply(&mut self, event: Event) {
        let rig = &mut self.rig;
        let processes = rig.unexited();
        match event {
            Event::Start(package, class) => start(rig, package, class),
            Event::FinishTop => self.finish_top(),
            Event::AddWindow(package, params) => drop(add_window(rig, package, params)),
            Event::RemoveWindow(which) => self.remove_window(which),
            Event::Immersive(which, immersive) => {
                if let Some((process, token)) = self.pick(which) {
                    let attributes = WindowAttributes { immersive, ..Default::default() };
                    self.rig.event(|it, _| it.set_window_attributes(process, token, attributes));
                }
            }
            Event::Step(which) if !processes.is_empty() => _ = rig.step(*which.get(&processes)),
            Event::Kill(which) if !processes.is_empty() => rig.exit(*which.get(&processes)),
            Event::Step(_) | Event::Kill(_) => {}
            Event::CatchUp => drop(rig.run()),
            Event::Wait(millis) => rig.advance(Duration::from_millis(millis)),
            Event::Rotate => {
                let mut turned = rig.shared.configuration.clone();
                let screen = turned.screen_bounds();
                turned.set_screen_size(screen.height(), screen.width());
                rig.event(|it, env| it.update_configuration(env, turned));
            }
            Event::Input(event, wait) => self.tickets.push(inject(rig, event, wait)),
            Event::Draw(which, area) => self.draw(which, area),
            Event::Watch => {
                let added = rig.event(|it, env| it.windows.add_watcher(env));
                self.watchers.extend(added.map(|watcher| (watcher, 0, Vec::new())));
            }
            Event::Unwatch(which) if self.watchers.len() > 1 => {
                let (watcher, ..) = self.watchers.remove(which.index(self.watchers.len()));
                rig.event(|it, env| it.windows.remove_watcher(env, watcher));
            }
            Event::Unwatch(_) => {}
            Event::AskForFrames => {
                for (watcher, number, _) in &self.watchers {
                    self.tickets.push(request_frame(rig, *watcher, *number));
                }
            }
            Event::Composed => self.compose(),
        }
        self.check();
    }

    fn pick(&self, which: Index) -> Option<(ProcId, Binder)> {
        let stack = &self.rig.manager.windows.stack;
        let window = stack.get(which.index(stack.len().max(1)))?;
        Some((window.process?, window.token.clone()))
    }

    fn remove_window(&mut self, which: Index) {
        let Some((process, token)) = self.pick(which) else { return };
        self.rig.event(|it, env| it.windows.remove_window(env, process, &token));
        if self.rig.manager.windows.window(&token).is_none() {
            self.told.remove(&token);
        }
    }

    fn finish_top(&mut self) {
        let Some(top) = self.rig.manager.windows.top_activity() else { return };
        let token = top.token.clone();
        if let Some(caller) = top.process.and_then(|process| self.rig.caller(process)) {
            self.rig.event(|it, env| it.activities.finish_activity(env, &caller, &token, 0, None));
        }
    }

    /// Does as an app must: it draws on its back frame, once its last update has been answered.
    fn draw(&mut self, which: Index, damage: Rect) {
        let Some((_, token)) = self.pick(which) else { return };
        let Some(&(process, state)) = self.told.get(&token) else { return };
        let damage = damage.intersect(state.screen);
        if !state.visible || damage.is_empty() {
            return;
        }
        let Some(caller) = self.rig.caller(process) else { return };
        let area = state.screen.area();
        let drawing = self
            .drawings
            .entry((state.epoch, state.screen.width(), area))
            .or_insert_with(|| Drawing {
                buffer: SharedBuffer::new(2 * 4 * area).unwrap(),
                pixels: vec![0; area],
                front: 0,
                last_update: None,
            });
        if drawing.last_update.is_some_and(|ticket| !self.rig.answers.contains_key(&ticket)) {
            return;
        }
        let color = 0xff00_0000 | u32::try_from(self.tickets.len()).unwrap();
        for y in damage.top..damage.bottom {
            let first = usize::try_from(y * state.screen.width() + damage.left).unwrap();
            drawing.pixels[first..first + usize::try_from(damage.width()).unwrap()].fill(color);
        }
        drawing.front = 1 - drawing.front;
        let offset = drawing.front * 4 * area;
        drawing.buffer.write_at(offset, bytemuck::cast_slice(&drawing.pixels)).unwrap();

        let (buffer, offset) = (drawing.buffer.clone(), offset.try_into().unwrap());
        let surface =
            Some(Surface { buffer, offset, damage, kind: Default::default(), non_exhaustive: () });
        let layer = Layer { frame: state.screen, surface, ..Layer::default() };
        let ticket = update(&mut self.rig, &caller, (&token, state.epoch), vec![layer]);
        drawing.last_update = Some(ticket);
        self.tickets.push(ticket);
    }

    fn compose(&mut self) {
        let Some(composition) = end_composition(&mut self.rig) else { return };
        let expected = self.expected.pop_front().unwrap();
        let watcher = self.watchers.iter_mut().find(|(id, ..)| *id == composition.watcher);
        if let Some((_, number, pixels)) = watcher {
            paint(pixels, &composition, composition.damage);
            assert!(*pixels == expected, "frame {number} is not the screen: {composition:?}");
            *number = composition.number;
        }
    }

    fn check(&mut self) {
        for composition in self.rig.compositions.iter().skip(self.expected.len()) {
            let mut pixels = Vec::new();
            let screen = composition.configuration.screen_bounds();
            paint(&mut pixels, composition, screen);
            self.expected.push_back(pixels);
        }
        for (process, call) in std::mem::take(&mut self.rig.sent) {
            match call {
                AppCall::WindowState { token, state, .. } => {
                    self.told.insert(token, (process.unwrap(), state));
                }
                AppCall::Input { token, .. } => {
                    let (told, state) = self.told[&token];
                    assert!(Some(told) == process && state.visible, "input out of sight");
                }
                _ => {}
            }
        }
        let (windows, shown) = (&self.rig.manager.windows, self.rig.manager.activities.shown());
        let of_activities = windows.stack.iter().filter(|it| it.kind().is_none());
        assert!(of_activities.map(|it| &it.token).eq(shown.iter().map(|it| it.token)));
        assert!(windows.visible().all(|it| windows.display.bounds().covers(it.clip)));
        for (token, (process, state)) in &self.told {
            if self.rig.caller(*process).is_some() {
                let is_visible = windows.window(token).is_some_and(|it| it.is_visible);
                assert!(!state.visible || is_visible, "a hidden window was not told");
                assert!(
                    !state.focused || windows.focus.as_ref() == Some(token),
                    "two have the focus"
                );
            }
            assert!(windows.sent.values().filter(|sent| sent.token == *token).count() <= 1);
        }
        for window in &windows.stack {
            assert!(window.process.is_some() || window.layers.is_empty(), "{window:?}");
        }
    }

    /// Every watcher can catch up with the screen, every call is answered, and nothing is left.
    fn end(mut self) {
        self.apply(Event::Wait(1_000));
        for _ in 0..2 {
            self.apply(Event::AskForFrames);
            while !self.rig.compositions.is_empty() {
                self.apply(Event::Composed);
            }
        }
        for (watcher, _, pixels) in std::mem::take(&mut self.watchers) {
            self.tickets.push(request_frame(&mut self.rig, watcher, -1));
            let whole = end_composition(&mut self.rig).unwrap();
            let mut screen = Vec::new();
            paint(&mut screen, &whole, whole.damage);
            assert!(pixels == screen, "a watcher has missed a change");
            self.rig.event(|it, env| it.windows.remove_watcher(env, watcher));
        }
        for package in PACKAGES {
            self.rig.force_stop(package);
        }
        self.rig.run();
        self.rig.advance(Duration::from_secs(3_600));
        assert!(self.tickets.iter().all(|ticket| self.rig.answers.contains_key(ticket)));
        self.rig.assert_nothing_left();
    }
}

/// Copies pixels, and blends none. An activity with no layers shows a colour of its own.
fn paint(pixels: &mut Vec<u32>, composition: &Composition, damage: Rect) {
    let screen = composition.configuration.screen_bounds();
    pixels.resize(screen.area(), 0);
    let mut fill = |area: Rect, color: &dyn Fn(i32, i32) -> u32| {
        let area = area.intersect(damage);
        for y in area.top..area.bottom {
            for x in area.left..area.right {
                pixels[usize::try_from(y * screen.width() + x).unwrap()] = color(x, y);
            }
        }
    };
    fill(screen, &|_, _| composition.is_asleep.into());
    for Picture { place, clip, content } in &composition.pictures {
        let layer = match content {
            Content::Layers(layers) => &layers[0],
            Content::Manifest { epoch, .. } => {
                fill(place.intersect(*clip), &|_, _| u32::try_from(*epoch).unwrap() << 8);
                continue;
            }
            Content::Toast(_) | Content::Outage { .. } => continue,
        };
        let (frame, surface) =
            (layer.frame.offset(place.left, place.top), layer.surface.as_ref().unwrap());
        let mut source = vec![0; frame.area()];
        let offset = surface.offset.try_into().unwrap();
        surface.buffer.read_at(offset, bytemuck::cast_slice_mut(&mut source)).unwrap();
        let index =
            |x, y| usize::try_from((y - frame.top) * frame.width() + x - frame.left).unwrap();
        fill(frame.intersect(*clip), &|x, y| source[index(x, y)]);
    }
}

#[test]
fn frames_are_whole_input_follows_the_focus_and_every_call_is_answered() {
    check_cases(100, vec(event(), 0..80), |events| {
        let mut world = World {
            rig: rig(),
            tickets: Vec::new(),
            told: HashMap::new(),
            drawings: HashMap::new(),
            watchers: Vec::new(),
            expected: VecDeque::new(),
        };
        let opening = [Event::Watch, Event::Start(PACKAGES[0], "Wall"), Event::CatchUp];
        opening.into_iter().chain(events).for_each(|event| world.apply(event));
        world.end();
    });
}
