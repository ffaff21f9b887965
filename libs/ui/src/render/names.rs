//! What the app calls the widgets that show no text, so that a script can find them.

use egui::{Context, Id, Rect, Response};

/// Those of one pass.
#[derive(Clone, Debug, Default)]
pub(crate) struct Names(Vec<(Rect, String)>);

impl Names {
    pub(crate) fn add(widget: &Response, name: &str) {
        let named = (widget.interact_rect, name.to_owned());
        widget.ctx.data_mut(|data| data.get_temp_mut_or_default::<Self>(Id::NULL).0.push(named));
    }

    pub(crate) fn take(egui: &Context) -> Self {
        egui.data_mut(|data| data.remove_temp(Id::NULL)).unwrap_or_default()
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (Rect, &str)> {
        self.0.iter().map(|(rect, name)| (*rect, name.as_str()))
    }
}
