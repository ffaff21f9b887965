//! The desktop window. It opens with the first frame, and sleeps between events.

use std::io::{self, Write};
use std::num::NonZeroU32;
use std::rc::Rc;
use std::sync::mpsc::SyncSender;

use bindery_binder::ExceptionKind;
use bindery_proto::view::{DisplayProxy, InputEvent};
use softbuffer::{Context, Surface};
use winit::application::ApplicationHandler;
use winit::dpi::{LogicalSize, PhysicalSize};
use winit::event::WindowEvent;
use winit::event_loop::ActiveEventLoop;
use winit::window::{Window, WindowId};

use crate::Error;
use crate::fit::Fit;
use crate::frames::News;
use crate::keys::{Keyboard, ROTATE};
use crate::picture::Picture;
use crate::pointer::Pointer;

const TITLE: &str = "Bindery  (Esc: back, F1: home, F2: menu, F3: rotate, F4: power)";
/// How much of the monitor's width and height the window takes at most.
const LARGEST_SHARE: f64 = 0.9;

pub(crate) struct Viewer {
    display: DisplayProxy,
    /// Tells the fetching thread to go on.
    shown: SyncSender<()>,
    is_frame_new: bool,
    surface: Option<Surface<Rc<Window>, Rc<Window>>>,
    /// Kept from events: winit panics if it is asked about a window that has been destroyed.
    size: PhysicalSize<u32>,
    picture: Picture,
    keyboard: Keyboard,
    pointer: Pointer,
    failure: Option<Error>,
}

impl Viewer {
    pub(crate) fn new(display: DisplayProxy, shown: SyncSender<()>) -> Self {
        Self {
            display,
            shown,
            is_frame_new: false,
            surface: None,
            size: PhysicalSize::default(),
            picture: Picture::default(),
            keyboard: Keyboard::default(),
            pointer: Pointer::default(),
            failure: None,
        }
    }

    pub(crate) fn into_outcome(self) -> Result<(), Error> {
        match self.failure {
            Some(Error::System(error)) if means_the_end(&error) => Ok(()),
            Some(error) => Err(error),
            None => Ok(()),
        }
    }

    fn on_news(&mut self, desktop: &ActiveEventLoop, news: News) -> Result<(), Error> {
        let size_before = self.picture.size;
        self.picture.update(&news?)?;
        self.is_frame_new = true;
        if self.surface.is_none() {
            let surface = open(desktop, self.wanted_size(desktop))?;
            self.size = surface.window().inner_size();
            self.surface = Some(surface);
        }
        if let Some(window) = self.surface.as_ref().map(Surface::window) {
            if self.picture.size != size_before {
                // If the desktop says no, the picture is scaled.
                let granted = window.request_inner_size(self.wanted_size(desktop));
                self.size = granted.unwrap_or(self.size);
            }
            window.request_redraw();
        }
        Ok(())
    }

    fn on_window_event(&mut self, event: &WindowEvent) -> Result<(), Error> {
        match event {
            WindowEvent::RedrawRequested => self.redraw().map_err(Error::desktop)?,
            WindowEvent::Resized(size) => {
                self.size = *size;
                self.window().into_iter().for_each(Window::request_redraw);
            }
            WindowEvent::ModifiersChanged(modifiers) => self.keyboard.modifiers = modifiers.state(),
            // Such a key was pressed for another window, and is still down as ours gets the focus.
            WindowEvent::KeyboardInput { event, is_synthetic: true, .. }
                if event.state.is_pressed() => {}
            WindowEvent::KeyboardInput { event, .. } if event.logical_key == ROTATE => {
                if event.state.is_pressed() && !event.repeat {
                    let screen = self.display.get_info()?;
                    self.display.set_size(screen.height, screen.width)?;
                }
            }
            WindowEvent::KeyboardInput { event, .. } => {
                self.keyboard.translate(event).iter().try_for_each(|event| self.inject(event))?;
            }
            _ => {
                let meta_state = self.keyboard.meta_state();
                let event =
                    self.fit().and_then(|fit| self.pointer.translate(event, fit, meta_state));
                event.iter().try_for_each(|event| self.inject(event))?;
            }
        }
        Ok(())
    }

    /// Does not wait for the app, so one that hangs cannot freeze the window.
    fn inject(&self, event: &InputEvent) -> Result<(), Error> {
        match self.display.inject_input(event, false) {
            Err(refusal) if refusal.exception().is_some() && !means_the_end(&refusal) => {
                let _ = writeln!(io::stderr(), "Warning: an event was lost: {refusal}");
                Ok(())
            }
            outcome => Ok(outcome.map(drop)?),
        }
    }

    fn redraw(&mut self) -> Result<(), softbuffer::SoftBufferError> {
        let size = self.size;
        if let Some(fit) = self.fit()
            && let Some(surface) = &mut self.surface
            && let Some((width, height)) =
                NonZeroU32::new(size.width).zip(NonZeroU32::new(size.height))
        {
            surface.resize(width, height)?;
            let window = Rc::clone(surface.window());
            let mut buffer = surface.buffer_mut()?;
            self.picture.paint(fit, &mut buffer, size.width as usize);
            window.pre_present_notify();
            buffer.present()?;
        }
        if std::mem::take(&mut self.is_frame_new) {
            // The thread has ended if this fails, and has said why.
            let _ = self.shown.try_send(());
        }
        Ok(())
    }

    fn window(&self) -> Option<&Window> {
        self.surface.as_ref().map(|surface| &**surface.window())
    }

    fn fit(&self) -> Option<Fit> {
        Fit::new(self.picture.size, (self.size.width as usize, self.size.height as usize))
    }

    /// The screen's own, if the monitor has room for that.
    fn wanted_size(&self, desktop: &ActiveEventLoop) -> LogicalSize<f64> {
        let (width, height) = (self.picture.size.0 as f64, self.picture.size.1 as f64);
        let monitor = desktop.primary_monitor().or_else(|| desktop.available_monitors().next());
        let room = monitor.map(|it| it.size().to_logical::<f64>(it.scale_factor()));
        let scale = room.map(|room| (room.width / width).min(room.height / height) * LARGEST_SHARE);
        let scale = scale.filter(|scale| (0.05..1.0).contains(scale)).unwrap_or(1.0);
        LogicalSize::new(width * scale, height * scale)
    }

    fn end_on_failure(&mut self, desktop: &ActiveEventLoop, outcome: Result<(), Error>) {
        if let Err(error) = outcome {
            self.failure.get_or_insert(error);
            desktop.exit();
        }
    }
}

impl ApplicationHandler<News> for Viewer {
    fn resumed(&mut self, _: &ActiveEventLoop) {}

    fn user_event(&mut self, desktop: &ActiveEventLoop, news: News) {
        let outcome = self.on_news(desktop, news);
        self.end_on_failure(desktop, outcome);
    }

    fn window_event(&mut self, desktop: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        if matches!(event, WindowEvent::CloseRequested | WindowEvent::Destroyed) {
            return desktop.exit();
        }
        let outcome = self.on_window_event(&event);
        self.end_on_failure(desktop, outcome);
    }

    /// The window must go before the connection to its server does.
    fn exiting(&mut self, _: &ActiveEventLoop) {
        self.surface = None;
    }
}

/// A system that shuts down in order refuses calls before it is gone.
fn means_the_end(error: &bindery_binder::Error) -> bool {
    let refusal = error.exception();
    error.is_dead_object() || refusal.is_some_and(|it| it.kind() == ExceptionKind::DeadSystem)
}

fn open(
    desktop: &ActiveEventLoop,
    size: LogicalSize<f64>,
) -> Result<Surface<Rc<Window>, Rc<Window>>, Error> {
    let attributes = Window::default_attributes().with_title(TITLE).with_inner_size(size);
    let window = Rc::new(desktop.create_window(attributes).map_err(Error::desktop)?);
    let context = Context::new(Rc::clone(&window)).map_err(Error::desktop)?;
    Surface::new(&context, window).map_err(Error::desktop)
}
