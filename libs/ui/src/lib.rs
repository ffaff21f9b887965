//! [egui](https://docs.rs/egui/0.33) for Bindery's activities, rendered in software.
//!
//! An activity gives its window an [`EguiView`], whose function gets `&mut self`, the context and
//! egui's [`Ui`]. It needs no GPU, and takes the machine's fonts for what its own lack. A service's window takes an
//! [`EguiServiceView`].
//!
//! ```
//! use bindery_app::prelude::*;
//! use bindery_ui::{EguiView, Ui, Widgets};
//!
//! #[derive(Default)]
//! struct Main {
//!     taps: u32,
//! }
//!
//! impl Activity for Main {
//!     fn on_create(&mut self, cx: &mut ActivityContext<Self>, _: Option<&Bundle>) -> Result<()> {
//!         cx.window().set_content_view(EguiView::new(Self::show));
//!         Ok(())
//!     }
//! }
//!
//! impl Main {
//!     fn show(&mut self, _: &mut ActivityContext<Self>, ui: &mut Ui) -> Result<()> {
//!         ui.page(|ui| {
//!             ui.heading(format!("{} taps", self.taps));
//!             if ui.primary_button("Tap me").clicked() {
//!                 self.taps += 1;
//!             }
//!             Ok(())
//!         })
//!     }
//! }
//! ```
//!
//! [`egui`] is part of this API: use the re-export, so that the versions agree. A release that moves
//! to an incompatible one is itself incompatible.

mod button;
mod device;
mod dialog;
mod field;
mod host;
mod image;
mod input;
mod lazy_list;
mod list_item;
mod look;
mod notifications;
mod palette;
mod render;
mod screen;
mod setup;
#[cfg(test)]
mod tests;
mod text;
mod touch;
mod view;
mod widgets;

pub use bindery_image::Limits as ImageLimits;
pub use egui;
#[doc(no_inline)]
pub use egui::Ui;

pub use dialog::{AlertDialog, Answer};
pub use field::TextField;
pub use image::{AppIcon, IconButton, Image};
pub use list_item::{Badge, ListItem};
pub use notifications::NotificationList;
pub use palette::Palette;
pub use setup::Setup;
pub use text::{Text, shorten};
pub use view::{EguiServiceView, EguiView};
pub use widgets::Widgets;
