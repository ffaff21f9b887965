//! An activity's window: its pixels, its input, its options menu and its dialogs.
//!
//! Every activity has a [`PhoneWindow`], and shows its theme's background and its title without
//! doing anything. To draw, it gives the window a [`View`].
//!
//! ```
//! use bindery_app::prelude::*;
//! use bindery_app::view::{Canvas, MotionAction, MotionEvent, View};
//!
//! #[derive(Default)]
//! struct Lamp {
//!     on: bool,
//! }
//!
//! struct Light;
//!
//! impl View<Lamp> for Light {
//!     fn draw(
//!         &mut self,
//!         lamp: &mut Lamp,
//!         _: &mut ActivityContext<Lamp>,
//!         canvas: &mut Canvas<'_>,
//!     ) -> Result<()> {
//!         canvas.fill(if lamp.on { 0xffff_e080 } else { 0xff20_2020 });
//!         Ok(())
//!     }
//! }
//!
//! impl Activity for Lamp {
//!     fn on_create(&mut self, cx: &mut ActivityContext<Self>, _: Option<&Bundle>) -> Result<()> {
//!         cx.window().set_content_view(Light);
//!         Ok(())
//!     }
//!
//!     fn on_touch_event(&mut self, cx: &mut ActivityContext<Self>, event: &MotionEvent) -> Result<bool> {
//!         if event.action == MotionAction::UP {
//!             self.on = !self.on;
//!             cx.window().invalidate();
//!         }
//!         Ok(true)
//!     }
//! }
//! ```

mod callback;
mod canvas;
mod content;
pub(crate) mod decor;
mod dialog;
mod dispatch;
mod invalidator;
mod menu;
mod menu_panel;
mod phone_window;
mod style;
mod surface;
mod traversal;
mod window;

pub use bindery_proto::view::{
    InputEvent, KeyAction, KeyCode, KeyEvent, MotionAction, MotionEvent, Rect,
};

pub(crate) use self::callback::WindowCallback;
pub use self::canvas::Canvas;
pub use self::content::View;
pub(crate) use self::decor::title_of_manifest;
pub use self::dialog::{Dialog, DialogId, WindowManager};
pub use self::invalidator::Invalidator;
pub use self::menu::{Menu, MenuItem};
pub use self::phone_window::PhoneWindow;
pub use self::style::WindowStyle;
pub(crate) use self::window::{Host, Link, Window, WindowEvent};

const TAG: &str = "PhoneWindow";
