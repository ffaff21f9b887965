//! The one display: its size, how it is turned on its panel, its backlight, and its blanking.

use bindery_binder::Exception;
use bindery_proto::content::Configuration;
use bindery_proto::view::i_display::{Info, Panel};
use bindery_proto::view::{DisplayProxy, Layer, Rect, Rotation};

use super::{Timer, Windows};
use crate::manager::{Env, Notice};

#[derive(Debug)]
pub(crate) struct Display {
    /// As it is turned now.
    bounds: Rect,
    /// Its width and height, unturned, unless they follow the panel's.
    fixed_size: Option<(i32, i32)>,
    /// The dots per inch that a dp is reckoned by.
    density: i32,
    rotation: Rotation,
    /// In percent.
    brightness: i32,
    panel: Option<Panel>,
    is_asleep: bool,
    /// Whether it has gone to sleep for want of input, and so wakes at the next.
    is_blanked: bool,
    is_idle_timer_set: bool,
}

impl Default for Display {
    fn default() -> Self {
        let configuration = Configuration::default();
        Self {
            bounds: configuration.screen_bounds(),
            fixed_size: None,
            density: configuration.density,
            rotation: Rotation::DEGREES_0,
            brightness: 100,
            panel: None,
            is_asleep: false,
            is_blanked: false,
            is_idle_timer_set: false,
        }
    }
}

/// Refuses a configuration whose screen cannot be.
pub(crate) fn check_screen(configuration: &Configuration) -> Result<(), Exception> {
    let Rect { right: width, bottom: height, .. } = configuration.screen_bounds();
    let (least, most) = (DisplayProxy::MIN_SIDE, DisplayProxy::MAX_SIDE);
    let fault = if [width, height].iter().any(|side| !(least..=most).contains(side)) {
        format!("each side must be from {least} to {most} pixels")
    } else if configuration.screen_long_side < configuration.screen_short_side {
        "its long side is shorter than its short side".to_owned()
    } else {
        return Ok(());
    };
    Err(Exception::illegal_argument(format!("The screen cannot be {width}x{height}: {fault}")))
}

impl Display {
    pub(crate) fn bounds(&self) -> Rect {
        self.bounds
    }

    pub(crate) fn fixed_size(&self) -> Option<(i32, i32)> {
        self.fixed_size
    }

    /// Holds on to the present size, which somebody has asked for, unless it is just the panel's.
    pub(crate) fn keep_size(&mut self, configured: Option<(i32, i32)>) {
        let size = self.turn((self.bounds.width(), self.bounds.height()));
        self.fixed_size = (size != self.panel_size() || Some(size) == configured).then_some(size);
    }

    /// With no panel, the size of a new system.
    fn panel_size(&self) -> (i32, i32) {
        let usual = Configuration::default().screen_bounds();
        self.panel.as_ref().map_or((usual.width(), usual.height()), |it| (it.width, it.height))
    }

    /// Turns a size as the picture is turned, or back.
    fn turn(&self, (width, height): (i32, i32)) -> (i32, i32) {
        if self.rotation.0 % 2 == 1 { (height, width) } else { (width, height) }
    }

    /// The pixels in a dp.
    pub(super) fn unit(&self) -> f32 {
        (self.density as f32 / 160.0).clamp(0.25, Layer::MAX_UNIT)
    }

    pub(crate) fn info(&self) -> Info {
        Info {
            width: self.bounds.width(),
            height: self.bounds.height(),
            density: self.density,
            awake: !self.is_asleep,
            rotation: self.rotation,
            brightness: self.brightness,
            panel: self.panel.clone(),
            ..Info::default()
        }
    }

    pub(super) fn is_asleep(&self) -> bool {
        self.is_asleep
    }

    pub(crate) fn is_blanked(&self) -> bool {
        self.is_blanked
    }

    /// From now on only a key that is meant for that wakes it.
    pub(crate) fn stay_asleep(&mut self) {
        self.is_blanked = false;
    }

    /// True if that is a change.
    pub(super) fn set_asleep(&mut self, is_asleep: bool) -> bool {
        self.is_blanked &= is_asleep;
        std::mem::replace(&mut self.is_asleep, is_asleep) != is_asleep
    }

    /// Begins the idle time afresh at the end of this event.
    pub(crate) fn note_input(&mut self, env: &mut Env) {
        if std::mem::take(&mut self.is_idle_timer_set) {
            env.cancel_timer(Timer::Idle.into());
        }
    }

    pub(super) fn watch_for_idleness(&mut self, env: &mut Env, is_kept_on: bool) {
        let idle_time = env.screen.blank_after;
        if self.is_asleep || is_kept_on || idle_time.is_zero() {
            self.note_input(env);
        } else if !std::mem::replace(&mut self.is_idle_timer_set, true) {
            env.set_timer(Timer::Idle.into(), idle_time);
        }
    }

    pub(super) fn on_idle(&mut self, env: &mut Env) {
        (self.is_idle_timer_set, self.is_blanked) = (false, true);
        env.notify(Notice::ScreenIdle);
    }
}

impl Windows {
    /// A size that the owner has set stays.
    pub(in crate::manager) fn set_panel(&mut self, panel: Panel) {
        self.refresh.set_interval(panel.refresh_nanos);
        self.display.panel = Some(panel);
        self.set_fixed_size(self.display.fixed_size);
    }

    /// With `None`, the size follows the panel's.
    pub(in crate::manager) fn set_fixed_size(&mut self, size: Option<(i32, i32)>) {
        let display = &mut self.display;
        display.fixed_size = size;
        let (width, height) = display.turn(size.unwrap_or_else(|| display.panel_size()));
        self.resize(Rect::of_size(width, height));
    }

    pub(in crate::manager) fn set_rotation(&mut self, rotation: Rotation) {
        let former = std::mem::replace(&mut self.display.rotation, rotation);
        if former.0 % 2 != rotation.0 % 2 {
            self.resize(turned(self.display.bounds));
        }
        self.frames.damage_all();
    }

    pub(in crate::manager) fn set_brightness(&mut self, percent: i32) {
        self.display.brightness = percent;
        self.frames.damage_all();
    }

    /// On a panel, a configuration that swaps the sides turns the picture.
    pub(in crate::manager) fn reconfigure(&mut self, configuration: &Configuration) {
        let (display, bounds) = (&mut self.display, configuration.screen_bounds());
        if display.panel.is_some() && bounds != display.bounds && bounds == turned(display.bounds) {
            display.rotation.0 ^= 1;
        }
        display.density = configuration.density;
        self.resize(bounds);
        self.frames.damage_all();
    }

    fn resize(&mut self, bounds: Rect) {
        if std::mem::replace(&mut self.display.bounds, bounds) != bounds {
            (0..self.stack.len()).for_each(|index| self.drop_layers(index));
            self.frames.damage_all();
        }
    }
}

fn turned(bounds: Rect) -> Rect {
    Rect::of_size(bounds.height(), bounds.width())
}
