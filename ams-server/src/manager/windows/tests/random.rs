//! Random events, with apps that draw into real buffers and watchers that keep real frames.
//!
//! A frame is painted whole when it is asked for, and by its damage when its composition ends. The
//! two differ if damage has been lost, or if an app was let into pixels that were still to be read.

use std::collections::{HashMap, VecDeque};
use std::time::Duration;

use bindery_binder::{Binder, SharedBuffer};
use bindery_proto::view::layer::Surface;
use bindery_proto::view::{InputEvent, KeyAction, KeyCode, Layer, MotionAction, Rect, WindowState};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::{PACKAGES, end_composition, inject, request_frame, rig, start, update};
use crate::compositor::Painter;
use crate::manager::testing::{Rig, check_cases};
use crate::manager::{AppCall, Composition, Content, Picture, ProcId, Ticket, WatcherId};

#[derive(Clone, Debug)]
enum Event {
    Start(&'static str, &'static str),
    FinishTop,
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
    let input = prop_oneof![
        select(actions).prop_map(|action| InputEvent::motion(action, 1.0, 1.0)),
        select(keys).prop_map(|code| InputEvent::key(KeyAction::UP, code)),
    ];
    let area = (0..56, 0..56).prop_map(|(x, y)| Rect::of_size(8, 8).offset(x, y));
    prop_oneof![
        2 => start.prop_map(|(package, class)| Event::Start(package, class)),
        1 => Just(Event::FinishTop),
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

/// An app's two frames, for one epoch.
struct Drawing {
    buffer: SharedBuffer,
    pixels: Vec<u32>,
    front: usize,
    last_update: Option<Ticket>,
}

struct World {
    rig: Rig,
    painter: Painter,
    tickets: Vec<Ticket>,
    /// What each activity was told last, and in which process.
    told: HashMap<Binder, (ProcId, WindowState)>,
    drawings: HashMap<i64, Drawing>,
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

    fn finish_top(&mut self) {
        let Some(top) = self.rig.manager.windows.stack.first() else { return };
        let token = top.token.clone();
        if let Some(caller) = top.process.and_then(|process| self.rig.caller(process)) {
            self.rig.event(|it, env| it.activities.finish_activity(env, &caller, &token, 0, None));
        }
    }

    /// Does as an app must: it draws on its back frame, once its last update has been answered.
    fn draw(&mut self, which: Index, damage: Rect) {
        let stack = &self.rig.manager.windows.stack;
        let Some(window) = stack.get(which.index(stack.len().max(1))) else { return };
        let token = window.token.clone();
        let Some(&(process, state)) = self.told.get(&token) else { return };
        let Some(caller) = self.rig.caller(process) else { return };
        let area = state.screen.area();
        let drawing = self.drawings.entry(state.epoch).or_insert_with(|| Drawing {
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
            drawing.pixels[first..first + 8].fill(color);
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
            paint(&self.painter, pixels, &composition, composition.damage);
            assert!(*pixels == expected, "frame {number} is not the screen: {composition:?}");
            *number = composition.number;
        }
    }

    fn check(&mut self) {
        for composition in self.rig.compositions.iter().skip(self.expected.len()) {
            let mut pixels = Vec::new();
            let screen = composition.configuration.screen_bounds();
            paint(&self.painter, &mut pixels, composition, screen);
            self.expected.push_back(pixels);
        }
        for (process, call) in std::mem::take(&mut self.rig.sent) {
            match call {
                AppCall::WindowState { token, state, .. } => {
                    self.told.insert(token, (process.unwrap(), state));
                }
                AppCall::Input { token, .. } => {
                    let (told, state) = self.told[&token];
                    assert!(Some(told) == process && state.focused, "input without the focus");
                }
                _ => {}
            }
        }
        let (windows, shown) = (&self.rig.manager.windows, self.rig.manager.activities.shown());
        assert!(windows.stack.iter().map(|it| &it.token).eq(shown.iter().map(|it| it.token)));
        for (token, (process, state)) in &self.told {
            let place = windows.stack.iter().position(|window| window.token == *token);
            if self.rig.caller(*process).is_some() {
                assert!(!state.visible || place.is_some(), "a hidden activity was not told");
                assert!(!state.focused || place == Some(0), "the focus is not in front");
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
            paint(&self.painter, &mut screen, &whole, whole.damage);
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

/// An activity with no layers shows a colour of its own.
fn paint(painter: &Painter, pixels: &mut Vec<u32>, composition: &Composition, damage: Rect) {
    let frame = composition.configuration.screen_bounds();
    let layers = composition.pictures.iter().flat_map(|picture| match &picture.content {
        Content::Layers(layers) => layers.clone(),
        Content::Toast(_) => Vec::new(),
        Content::Manifest { epoch, .. } => {
            let background = 0xff << 24 | i32::try_from(*epoch).unwrap() << 8;
            vec![Layer { frame, background, ..Layer::default() }]
        }
    });
    pixels.resize(frame.area(), 0);
    let backdrop = 0xff00_0000 | u32::from(composition.is_asleep);
    painter.paint(pixels, frame, damage, backdrop, &layers.collect::<Vec<_>>());
}

#[test]
fn frames_are_whole_input_follows_the_focus_and_every_call_is_answered() {
    check_cases(100, vec(event(), 0..80), |events| {
        let mut world = World {
            rig: rig(),
            painter: Painter::default(),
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
