//! The views whose content egui lays out: one for activities, and one for services.

use std::fmt;
use std::io::Write;

use bindery_app::view::{Canvas, InputEvent, ServiceView, View};
use bindery_app::{Activity, ActivityContext, Result, Service, ServiceContext};
use egui::Ui;

use crate::Setup;
use crate::host::Host;
use crate::screen::{MAX_TEXTURE_SIDE, MIN_TEXTURE_SIDE};

type Show<Component, Cx> = dyn FnMut(&mut Component, &mut Cx, &mut Ui) -> Result<()>;
type SetUp<Component, Cx> = dyn FnMut(&mut Component, &mut Cx, &Setup<'_>) -> Result<()>;

/// A view whose content a function lays out with egui.
///
/// The function runs for each input event and each draw, often several times. When the activity's
/// state changes for any other reason, call `cx.window().invalidate()`. Until its first draw, the
/// view holds nothing but the function.
pub struct EguiView<A> {
    show: Box<Show<A, ActivityContext<A>>>,
    set_up: Box<SetUp<A, ActivityContext<A>>>,
    host: Host,
}

impl<A: Activity> EguiView<A> {
    /// An error from `show` crashes the app, as one from any callback does.
    pub fn new(
        show: impl FnMut(&mut A, &mut ActivityContext<A>, &mut Ui) -> Result<()> + 'static,
    ) -> Self {
        Self { show: Box::new(show), set_up: Box::new(|_, _, _| Ok(())), host: Host::new() }
    }

    /// Has `set_up` add fonts or change egui's style before the first draw. It runs again when the
    /// theme, the font scale or the locale has changed.
    #[must_use]
    pub fn with_setup(
        self,
        set_up: impl FnMut(&mut A, &mut ActivityContext<A>, &Setup<'_>) -> Result<()> + 'static,
    ) -> Self {
        Self { set_up: Box::new(set_up), ..self }
    }

    /// Limits the sides of images and of the font's atlas, to between 1024 and the usual 4096
    /// pixels. A lower limit saves memory in a window that shows little text.
    #[must_use]
    pub fn max_texture_side(mut self, pixels: usize) -> Self {
        self.host.max_texture_side = pixels.clamp(MIN_TEXTURE_SIDE, MAX_TEXTURE_SIDE);
        self
    }
}

impl<A: Activity> View<A> for EguiView<A> {
    fn draw(
        &mut self,
        activity: &mut A,
        cx: &mut ActivityContext<A>,
        canvas: &mut Canvas<'_>,
    ) -> Result<()> {
        if let Some(setup) = self.host.prepare(canvas, &**cx)? {
            (self.set_up)(activity, cx, &setup)?;
        }
        self.host.draw(canvas, &mut |ui| (self.show)(activity, cx, ui))
    }

    fn on_input(
        &mut self,
        activity: &mut A,
        cx: &mut ActivityContext<A>,
        event: &InputEvent,
    ) -> Result<bool> {
        self.host.on_input(event, &mut |ui| (self.show)(activity, cx, ui))
    }

    /// A line for each text in sight: its left, top, right and bottom on the screen, and the text.
    fn dump(&self, out: &mut dyn Write) -> Result<()> {
        self.host.dump(out)
    }
}

impl<A> fmt::Debug for EguiView<A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("EguiView").field("bounds", &self.host.bounds).finish_non_exhaustive()
    }
}

/// An [`EguiView`] for a service's window, such as an overlay or a bar. In a translucent window,
/// what is below shows wherever the function paints nothing.
pub struct EguiServiceView<S> {
    show: Box<Show<S, ServiceContext<S>>>,
    set_up: Box<SetUp<S, ServiceContext<S>>>,
    host: Host,
}

impl<S: Service> EguiServiceView<S> {
    /// An error from `show` crashes the app, as one from any callback does.
    pub fn new(
        show: impl FnMut(&mut S, &mut ServiceContext<S>, &mut Ui) -> Result<()> + 'static,
    ) -> Self {
        Self { show: Box::new(show), set_up: Box::new(|_, _, _| Ok(())), host: Host::new() }
    }

    /// As [`EguiView::with_setup`].
    #[must_use]
    pub fn with_setup(
        self,
        set_up: impl FnMut(&mut S, &mut ServiceContext<S>, &Setup<'_>) -> Result<()> + 'static,
    ) -> Self {
        Self { set_up: Box::new(set_up), ..self }
    }

    /// Limits the sides of images and of the font's atlas, to between 1024 and the usual 4096
    /// pixels. A lower limit saves memory in a window that shows little text.
    #[must_use]
    pub fn max_texture_side(mut self, pixels: usize) -> Self {
        self.host.max_texture_side = pixels.clamp(MIN_TEXTURE_SIDE, MAX_TEXTURE_SIDE);
        self
    }
}

impl<S: Service> ServiceView<S> for EguiServiceView<S> {
    fn draw(
        &mut self,
        service: &mut S,
        cx: &mut ServiceContext<S>,
        canvas: &mut Canvas<'_>,
    ) -> Result<()> {
        if let Some(setup) = self.host.prepare(canvas, &**cx)? {
            (self.set_up)(service, cx, &setup)?;
        }
        self.host.draw(canvas, &mut |ui| (self.show)(service, cx, ui))
    }

    fn on_input(
        &mut self,
        service: &mut S,
        cx: &mut ServiceContext<S>,
        event: &InputEvent,
    ) -> Result<bool> {
        self.host.on_input(event, &mut |ui| (self.show)(service, cx, ui))
    }

    /// A line for each text in sight: its left, top, right and bottom on the screen, and the text.
    fn dump(&self, out: &mut dyn Write) -> Result<()> {
        self.host.dump(out)
    }
}

impl<S> fmt::Debug for EguiServiceView<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("EguiServiceView").field("bounds", &self.host.bounds).finish_non_exhaustive()
    }
}
