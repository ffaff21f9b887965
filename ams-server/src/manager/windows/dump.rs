//! What `dumpsys window` shows.

use bindery_proto::view::{Layer, Rect, WindowType};
use serde_json::{Value, json};

use super::toasts::Toast;
use super::{Window, Windows};
use crate::manager::Env;

impl Windows {
    pub(crate) fn dump(&self, env: &Env) -> Value {
        let (info, insets) = (self.display.info(), self.layout.insets);
        let toast = self.shown_toast(env).map(|toast| dump_toast(toast, self.layout.free));
        let windows = self.visible().map(|window| window.dump(env, self.touch_area(window)));
        let windows = toast.into_iter().chain(windows);
        let panel =
            info.panel.map(|it| json!({"name": it.name, "width": it.width, "height": it.height}));
        json!({
            "width": info.width,
            "height": info.height,
            "density": info.density,
            "awake": info.awake,
            "rotation": info.rotation.0 * 90,
            "brightness": info.brightness,
            "panel": panel,
            "refresh_ns": self.refresh.interval.as_nanos(),
            "insets": [insets.left, insets.top, insets.right, insets.bottom],
            "watchers": self.frames.watchers(),
            "frames": self.frames.composed,
            "unhandled_input": self.sent.len(),
            "outage": self.shown_outage().map(|it| json!({"title": it.title, "detail": it.detail})),
            "windows": windows.collect::<Value>(),
        })
    }
}

impl Window {
    fn dump(&self, env: &Env, touch_area: Rect) -> Value {
        let process = self.process.and_then(|id| env.processes.get(id));
        let kind = match self.kind() {
            None => "activity",
            Some(WindowType::OVERLAY) => "overlay",
            Some(WindowType::KEYBOARD) => "keyboard",
            Some(_) => "status-bar",
        };
        json!({
            "type": kind,
            "component": self.class.to_string(),
            "pid": process.and_then(|process| process.pid),
            "focused": self.told.is_some_and(|state| state.focused),
            "frame": edges(self.place),
            "touch_area": edges(touch_area),
            "queued_input": self.input.len(),
            "layers": self.layers.iter().map(|layer| self.dump_layer(layer)).collect::<Value>(),
        })
    }

    fn dump_layer(&self, layer: &Layer) -> Value {
        let edges = |bounds| edges(self.on_display(bounds));
        let rows = layer.rows.iter().zip(layer.row_bounds());
        let rows = rows.map(|(row, bounds)| json!({"text": row.text, "bounds": edges(bounds)}));
        json!({
            "title": layer.title_bar.as_ref().map(|bar| &bar.text),
            "frame": edges(layer.frame),
            "content": edges(layer.content_bounds()),
            "menu_button": edges(layer.menu_button_bounds()),
            "opaque": layer.is_opaque(),
            "buffer_bytes": layer.surface.as_ref().map_or(0, |surface| surface.buffer.len()),
            "rows": rows.collect::<Value>(),
        })
    }
}

/// It has the fields of any window. Its frame is the room at whose bottom it shows.
fn dump_toast(toast: &Toast, room: Rect) -> Value {
    json!({
        "type": "toast",
        "component": toast.package,
        "pid": toast.pid,
        "focused": false,
        "frame": edges(room),
        "touch_area": null,
        "queued_input": 0,
        "layers": [],
        "text": toast.text,
    })
}

fn edges(bounds: Rect) -> Option<[i32; 4]> {
    (!bounds.is_empty()).then_some([bounds.left, bounds.top, bounds.right, bounds.bottom])
}
