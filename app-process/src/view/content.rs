//! What fills a window: a view, and the surface that it draws on.

use std::cell::RefCell;
use std::io::Write;
use std::rc::Rc;

use bindery_proto::view::Layer;

use super::surface::Surface;
use super::{Canvas, Host, InputEvent, WindowStyle};
use crate::{Activity, ActivityContext, ActivityHandle, Result};

/// The content of a window of an activity of type `A`. Its methods run on the main thread.
#[allow(unused_variables)]
pub trait View<A: Activity>: 'static {
    /// Paints the next frame. It is called when the window comes on the screen, when its size or
    /// the configuration changes, and after [`invalidate`](super::PhoneWindow::invalidate).
    fn draw(
        &mut self,
        activity: &mut A,
        cx: &mut ActivityContext<A>,
        canvas: &mut Canvas<'_>,
    ) -> Result<()>;

    /// Gets an event before the activity's `on_touch_event` or `on_key_down` does, with
    /// coordinates on the canvas. True consumes it.
    fn on_input(
        &mut self,
        activity: &mut A,
        cx: &mut ActivityContext<A>,
        event: &InputEvent,
    ) -> Result<bool> {
        Ok(false)
    }

    /// Describes what it shows, when the owner dumps the activity with the argument `--view`.
    fn dump(&self, out: &mut dyn Write) -> Result<()> {
        Ok(())
    }
}

/// A view with the way to its activity, whose type is hidden.
trait BoundView {
    fn draw(&mut self, canvas: &mut Canvas<'_>) -> Result<()>;
    fn on_input(&mut self, event: &InputEvent) -> Result<bool>;
    fn dump(&self, out: &mut dyn Write) -> Result<()>;
}

impl<A: Activity, V: View<A>> BoundView for (V, ActivityHandle<A>) {
    fn draw(&mut self, canvas: &mut Canvas<'_>) -> Result<()> {
        let (view, activity) = self;
        activity.call_if_alive(|activity, cx| view.draw(activity, cx, canvas))
    }

    fn on_input(&mut self, event: &InputEvent) -> Result<bool> {
        let (view, activity) = self;
        let mut consumed = false;
        activity.call_if_alive(|activity, cx| {
            view.on_input(activity, cx, event).map(|answer| consumed = answer)
        })?;
        Ok(consumed)
    }

    fn dump(&self, out: &mut dyn Write) -> Result<()> {
        self.0.dump(out)
    }
}

/// Only the framework borrows the cells, so a view may replace or remove itself while it runs.
pub(super) struct Content {
    view: RefCell<Box<dyn BoundView>>,
    surface: RefCell<Option<Surface>>,
}

impl Content {
    pub(super) fn new<A: Activity>(view: impl View<A>, activity: ActivityHandle<A>) -> Rc<Self> {
        let view: Box<dyn BoundView> = Box::new((view, activity));
        Rc::new(Self { view: RefCell::new(view), surface: RefCell::new(None) })
    }

    /// Draws the view, and gives `layer` its pixels.
    pub(super) fn draw(
        &self,
        host: &Host<'_>,
        layer: &mut Layer,
        style: &WindowStyle,
    ) -> Result<()> {
        let bounds = layer.content_bounds();
        let kept = self.surface.take().filter(|surface| surface.suits(bounds, style));
        if bounds.is_empty() {
            return Ok(());
        }
        let mut surface = kept.map_or_else(|| Surface::new(bounds, *style), Ok)?;
        let shown = surface.draw(layer.unit, |canvas| {
            host.guard("draw", || self.view.borrow_mut().draw(canvas));
        })?;
        layer.surface = Some(shown);
        self.surface.replace(Some(surface));
        Ok(())
    }

    pub(super) fn on_input(&self, host: &Host<'_>, event: &InputEvent) -> bool {
        host.guard("deliver input to", || self.view.borrow_mut().on_input(event)).unwrap_or(false)
    }

    /// A view with no surface shows nothing, whatever it remembers.
    pub(super) fn dump(&self, out: &mut dyn Write) -> Result<()> {
        if self.surface.borrow().is_none() { Ok(()) } else { self.view.borrow().dump(out) }
    }

    pub(super) fn release_surface(&self) {
        self.surface.take();
    }
}
