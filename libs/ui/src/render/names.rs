//! What the app calls the widgets that show no text, so that a script can find them.

use egui::{Context, Id, LayerId, Rect, Response};

/// Those of one pass.
#[derive(Clone, Debug, Default)]
pub(crate) struct Names(Vec<(LayerId, Rect, String)>);

impl Names {
    pub(crate) fn add(widget: &Response, name: &str) {
        let named = (widget.layer_id, widget.interact_rect, name.to_owned());
        widget.ctx.data_mut(|data| data.get_temp_mut_or_default::<Self>(Id::NULL).0.push(named));
    }

    pub(crate) fn take(egui: &Context) -> Self {
        egui.data_mut(|data| data.remove_temp(Id::NULL)).unwrap_or_default()
    }

    pub(super) fn of_layer(&self, layer: LayerId) -> impl Iterator<Item = (Rect, &str)> {
        let own = self.0.iter().filter(move |(each, ..)| *each == layer);
        own.map(|(_, rect, name)| (*rect, name.as_str()))
    }
}
