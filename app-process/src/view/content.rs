//! What fills a window: a view, and the surface that it draws on.

use std::cell::{Cell, RefCell};
use std::io::Write;
use std::rc::Rc;

use bindery_proto::view::Layer;

use super::canvas::Surroundings;
use super::root::{Root, Tree};
use super::surface::Surface;
use super::wishes::FieldReport;
use super::{Canvas, InputEvent, WindowStyle};
use crate::{
    Activity, ActivityContext, ActivityHandle, Result, Service, ServiceContext, ServiceHandle,
};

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

/// The content of a window of a service of type `S`. It is to a service what a [`View`] is to an
/// activity.
#[allow(unused_variables)]
pub trait ServiceView<S: Service>: 'static {
    /// Paints the next frame.
    fn draw(
        &mut self,
        service: &mut S,
        cx: &mut ServiceContext<S>,
        canvas: &mut Canvas<'_>,
    ) -> Result<()>;

    /// Gets an event, with coordinates on the canvas, and says whether it has used it.
    fn on_input(
        &mut self,
        service: &mut S,
        cx: &mut ServiceContext<S>,
        event: &InputEvent,
    ) -> Result<bool> {
        Ok(false)
    }

    /// Describes what it shows, when the owner dumps the service with the argument `--view`.
    fn dump(&self, out: &mut dyn Write) -> Result<()> {
        Ok(())
    }
}

/// A view with the way to its component, whose type is hidden.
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

impl<S: Service, V: ServiceView<S>> BoundView for (V, ServiceHandle<S>) {
    fn draw(&mut self, canvas: &mut Canvas<'_>) -> Result<()> {
        let (view, service) = self;
        service.call_if_alive(|service, cx| view.draw(service, cx, canvas))
    }

    fn on_input(&mut self, event: &InputEvent) -> Result<bool> {
        let (view, service) = self;
        let mut consumed = false;
        service.call_if_alive(|service, cx| {
            view.on_input(service, cx, event).map(|answer| consumed = answer)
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
    field: Cell<FieldReport>,
}

impl Content {
    pub(super) fn new<A: Activity>(view: impl View<A>, activity: ActivityHandle<A>) -> Rc<Self> {
        Self::of(Box::new((view, activity)))
    }

    pub(super) fn of_service<S: Service>(
        view: impl ServiceView<S>,
        service: ServiceHandle<S>,
    ) -> Rc<Self> {
        Self::of(Box::new((view, service)))
    }

    fn of(view: Box<dyn BoundView>) -> Rc<Self> {
        Rc::new(Self {
            view: RefCell::new(view),
            surface: RefCell::default(),
            field: Cell::default(),
        })
    }

    /// Draws the view, and gives `layer` its pixels.
    pub(super) fn draw(
        &self,
        tree: &dyn Tree,
        root: &Root,
        layer: &mut Layer,
        style: &WindowStyle,
    ) -> Result<()> {
        let bounds = layer.content_bounds();
        let kept = self.surface.take().filter(|surface| surface.suits(bounds, style));
        if bounds.is_empty() {
            return Ok(());
        }
        let mut surface = kept.map_or_else(|| Surface::new(bounds, *style), Ok)?;
        let (place, invalidator) = (root.state().place, &root.invalidator);
        let invalidator = || invalidator.clone();
        let surroundings = Surroundings::new(place, layer.unit, &invalidator);
        let shown = surface.draw(surroundings, |canvas| {
            tree.guard("draw", &mut || self.view.borrow_mut().draw(canvas));
            let mut field = canvas.field();
            field.wants_keyboard |= self.field.get().wants_keyboard;
            self.field.set(field);
        })?;
        layer.surface = Some(shown);
        self.surface.replace(Some(surface));
        Ok(())
    }

    /// What the draws of this frame have said of a text field.
    pub(super) fn take_editor(&self) -> FieldReport {
        self.field.take()
    }

    /// What has been drawn is now with the window manager.
    pub(super) fn swap_frames(&self) {
        if let Some(surface) = self.surface.borrow_mut().as_mut() {
            surface.swap();
        }
    }

    pub(super) fn on_input(&self, tree: &dyn Tree, event: &InputEvent) -> bool {
        let mut consumed = false;
        tree.guard("deliver input to", &mut || {
            self.view.borrow_mut().on_input(event).map(|answer| consumed = answer)
        });
        consumed
    }

    /// A view with no surface shows nothing, whatever it remembers.
    pub(super) fn dump(&self, out: &mut dyn Write) -> Result<()> {
        if self.surface.borrow().is_none() { Ok(()) } else { self.view.borrow().dump(out) }
    }

    pub(super) fn release_surface(&self) {
        self.surface.take();
    }
}
