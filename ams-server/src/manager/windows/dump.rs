//! What `dumpsys window` shows.

use bindery_proto::view::{Layer, Rect};
use serde_json::{Value, json};

use super::{Window, Windows};
use crate::manager::Env;

impl Windows {
    pub(crate) fn dump(&self, env: &Env) -> Value {
        let screen = self.screen();
        let windows: Vec<Value> = self.stack.iter().map(|window| window.dump(env)).collect();
        json!({
            "width": screen.width(),
            "height": screen.height(),
            "density": self.configuration.density,
            "awake": !self.is_asleep,
            "watchers": self.frames.watchers(),
            "frames": self.frames.composed,
            "unhandled_input": self.sent.len(),
            "windows": windows,
        })
    }
}

impl Window {
    fn dump(&self, env: &Env) -> Value {
        let process = self.process.and_then(|id| env.processes.get(id));
        let layers: Vec<Value> = self.layers.iter().map(dump_layer).collect();
        json!({
            "component": self.class.to_string(),
            "pid": process.and_then(|process| process.pid),
            "focused": self.has_focus(),
            "queued_input": self.input.len(),
            "layers": layers,
        })
    }
}

fn dump_layer(layer: &Layer) -> Value {
    let rows = layer.rows.iter().zip(layer.row_bounds());
    let rows: Vec<Value> =
        rows.map(|(row, bounds)| json!({"text": row.text, "bounds": edges(bounds)})).collect();
    json!({
        "title": layer.title_bar.as_ref().map(|bar| &bar.text),
        "frame": edges(layer.frame),
        "content": edges(layer.content_bounds()),
        "menu_button": edges(layer.menu_button_bounds()),
        "opaque": layer.is_opaque(),
        "buffer_bytes": layer.surface.as_ref().map_or(0, |surface| surface.buffer.len()),
        "rows": rows,
    })
}

fn edges(bounds: Rect) -> Option<[i32; 4]> {
    (!bounds.is_empty()).then_some([bounds.left, bounds.top, bounds.right, bounds.bottom])
}
