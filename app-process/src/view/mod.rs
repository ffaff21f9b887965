//! Windows: their pixels and their input, an activity's options menu and dialogs, and the
//! [overlays, bars and keyboards](ServiceWindow) of services.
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
pub(crate) mod canvas;
mod content;
pub(crate) mod decor;
mod dialog;
mod dispatch;
mod frame_time;
mod input_method;
mod invalidator;
mod menu;
mod menu_panel;
pub(crate) mod phone_window;
pub(crate) mod root;
mod service_window;
mod style;
mod surface;
mod toast;
mod traversal;
mod window;
mod wishes;

pub use bindery_proto::view::{
    EditorInfo, Gravity, InputEvent, InputType, Insets, KeyAction, KeyCode, KeyEvent, LayoutParams,
    MotionAction, MotionEvent, Pointer, Rect, ToolType, WindowType,
};

pub(crate) use self::callback::WindowCallback;
pub use self::canvas::Canvas;
pub use self::content::{ServiceView, View};
pub(crate) use self::decor::title_of_manifest;
pub use self::dialog::{Dialog, DialogId, WindowManager};
pub use self::frame_time::FrameTime;
pub use self::input_method::{InputConnection, InputMethod};
pub use self::invalidator::Invalidator;
pub use self::menu::{Menu, MenuItem};
pub use self::phone_window::PhoneWindow;
pub(crate) use self::root::{Link, WindowEvent, answer};
pub use self::service_window::ServiceWindow;
pub(crate) use self::service_window::ServiceWindows;
pub use self::style::WindowStyle;
pub use self::toast::ToastLength;
pub(crate) use self::window::{Host, Window};

const TAG: &str = "PhoneWindow";
