//! Takes an app's layers. The decor and the compositor trust whatever passes here.

use bindery_binder::{Binder, Exception};
use bindery_proto::view::{BufferKind, Layer, Rect, layer};

use super::frames::Submitter;
use super::{Window, Windows};
use crate::manager::{Caller, Cost, Env, Kind, ProcId, Ticket, Uid};

impl Windows {
    /// Answers `ticket` once no composition reads the former layers.
    pub(crate) fn update_layers(
        &mut self,
        env: &mut Env,
        caller: &Caller,
        (token, epoch): (&Binder, i64),
        layers: Vec<Layer>,
        ticket: Ticket,
    ) -> Result<(), Exception> {
        let process = caller.app_process("updateLayers")?;
        if self.window(token).is_some_and(|window| window.process != Some(process)) {
            let message = format!("Permission Denial: {caller} does not own that window");
            return Err(Exception::security(message));
        }
        if self.is_current(process, token, epoch) {
            self.replace_layers(env, token, layers)?;
        }
        self.frames.answer_when_unread(env, Submitter::Call(ticket));
        Ok(())
    }

    /// Tells the app once no composition reads the former layers.
    pub(crate) fn submit_layers(
        &mut self,
        env: &mut Env,
        process: ProcId,
        (token, epoch): (Binder, i64),
        layers: Vec<Layer>,
    ) {
        if self.is_current(process, &token, epoch) {
            let refusal = self.replace_layers(env, &token, layers).err();
            let refusal = refusal.map(|why| why.message().to_owned());
            self.frames
                .answer_when_unread(env, Submitter::Window { process, token, epoch, refusal });
        }
    }

    /// Otherwise the app has yet to hear that its window is hidden, or of a new size.
    fn is_current(&self, process: ProcId, token: &Binder, epoch: i64) -> bool {
        let window = self.window(token).filter(|window| window.process == Some(process));
        window.is_some_and(|window| window.is_visible && window.epoch == epoch)
    }

    fn replace_layers(
        &mut self,
        env: &Env,
        token: &Binder,
        layers: Vec<Layer>,
    ) -> Result<(), Exception> {
        let Some(window) = self.window(token) else { return Ok(()) };
        self.check_layers(env, window, &layers).map_err(|fault| {
            Exception::illegal_argument(format!("Bad window of {}: {fault}", window.class.short()))
        })?;
        let Some(window) = self.stack.iter_mut().find(|it| it.token == *token) else {
            return Ok(());
        };
        let buffers = layers.iter().filter(|layer| layer.surface.is_some()).count();
        let cost = Cost::new(window.uid, Kind::Window, 0).descriptors(buffers);
        // However few descriptors are left, an activity that runs can show its one window.
        window.buffers = Some(match buffers {
            0 | 1 if window.kind().is_none() => env.accounts.impose(cost),
            _ => env.charge_instead(cost, window.buffers.as_ref())?,
        });
        let former = std::mem::replace(&mut window.layers, layers);
        let layers = &window.layers;
        if former.len() != layers.len() || !former.iter().zip(layers).all(is_same_but_for_pixels) {
            self.frames.damage(window.clip);
            return Ok(());
        }
        for layer in layers {
            if let Some(surface) = &layer.surface {
                let content = window.on_display(layer.content_bounds());
                let damage = surface.damage.offset(content.left, content.top);
                self.frames.damage(damage.intersect(window.clip));
            }
        }
        Ok(())
    }

    /// An app's windows, dialogs and menus, but for those of one token.
    pub(super) fn count_windows(&self, uid: Uid, but: Option<&Binder>) -> usize {
        let own = self.stack.iter().filter(|it| it.uid == uid && Some(&it.token) != but);
        own.map(|window| window.layers.len().max(window.kind().is_some().into())).sum()
    }

    /// The bound is the display and not the window's room, which may have shrunk since it drew.
    fn check_layers(&self, env: &Env, own: &Window, layers: &[Layer]) -> Result<(), String> {
        let count = self.count_windows(own.uid, Some(&own.token)) + layers.len();
        let limit = env.limits.windows;
        if count > limit {
            return Err(format!("its app would have {count} windows, and the limit is {limit}"));
        }
        let others = self.stack.iter().filter(|it| it.uid == own.uid && it.token != own.token);
        let of_app = others.flat_map(|window| &window.layers).chain(layers);
        let surfaces = of_app.filter_map(|layer| layer.surface.as_ref());
        let bytes: usize =
            surfaces.map(|surface| surface.buffer.len()).fold(0, usize::saturating_add);
        let limit = env.limits.window_bytes;
        if bytes > limit {
            return Err(format!(
                "its app's buffers would take {bytes} bytes, and the limit is {limit}"
            ));
        }
        layers.iter().try_for_each(|layer| check_layer(layer, self.display.bounds()))
    }
}

fn is_same_but_for_pixels((old, new): (&Layer, &Layer)) -> bool {
    let bare = |layer: &Layer| Layer { surface: None, ..layer.clone() };
    let buffer = |layer: &Layer| layer.surface.as_ref().map(|surface| surface.buffer.clone());
    buffer(old) == buffer(new) && bare(old) == bare(new)
}

fn check_layer(layer: &Layer, screen: Rect) -> Result<(), String> {
    let frame = layer.frame;
    if frame.is_empty() || !screen.covers(frame) {
        return Err(format!("its frame {frame:?} is empty or not within the screen, {screen:?}"));
    }
    check_range("dim", layer.dim as f32, 255.0)?;
    check_range("unit", layer.unit, Layer::MAX_UNIT)?;
    check_range("text size", layer.text_size, Layer::MAX_TEXT_SIZE)?;
    check_range("number of rows", layer.rows.len() as f32, Layer::MAX_ROWS as f32)?;
    let title = layer.title_bar.iter().map(|bar| &bar.text);
    for text in title.chain(layer.rows.iter().map(|row| &row.text)) {
        check_range("text's size in bytes", text.len() as f32, Layer::MAX_TEXT_BYTES as f32)?;
    }
    if let Some(bar) = &layer.title_bar {
        check_range("title bar's height", bar.height as f32, frame.height() as f32)?;
    }
    layer.surface.iter().try_for_each(|surface| check_surface(surface, layer.content_bounds()))
}

fn check_surface(surface: &layer::Surface, content: Rect) -> Result<(), String> {
    if surface.kind != BufferKind::SHARED_MEMORY {
        return Err(format!("there is no kind of buffer {}", surface.kind.0));
    }
    let (width, height) = (content.width(), content.height());
    let (offset, size) = (surface.offset, surface.buffer.len());
    let needed = content.area() * size_of::<u32>();
    if !usize::try_from(offset).is_ok_and(|offset| offset + needed <= size) {
        return Err(format!(
            "{width}x{height} pixels at offset {offset} do not fit in its buffer of {size} bytes"
        ));
    }
    let damage = surface.damage;
    let is_inverted = damage.right < damage.left || damage.bottom < damage.top;
    if is_inverted || !Rect::of_size(width, height).covers(damage) {
        return Err(format!("its damage {damage:?} is not within its {width}x{height} pixels"));
    }
    Ok(())
}

fn check_range(what: &str, value: f32, most: f32) -> Result<(), String> {
    if (0.0..=most).contains(&value) {
        return Ok(());
    }
    Err(format!("its {what} is {value}, and must be from 0 to {most}"))
}
