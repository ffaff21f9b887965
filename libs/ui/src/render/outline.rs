//! A scene as a script reads it: its texts and names, and what lies over them.

use std::collections::HashMap;

use egui::accesskit::{Node, NodeId, Role, TreeUpdate};
use egui::epaint::ClippedShape;
use egui::{Context, LayerId, Order, Rect, Shape};

use super::{Area, Names, Scene, Words};

/// What a scene's shapes do not tell.
#[derive(Debug, Default)]
pub(crate) struct Outline {
    names: Names,
    /// How many of the shapes each layer has.
    shape_counts: HashMap<LayerId, usize>,
    /// The labels of egui's own widgets, also of those that it does not paint.
    nodes: Vec<(NodeId, Node)>,
}

/// One thing in a scene, in the order of painting.
#[derive(Debug, PartialEq)]
pub(crate) enum Entry<'a> {
    /// A text or a name, and the part of it that is in sight.
    Text(Area, &'a str),
    OutOfSight(&'a str),
    /// It takes all touches from the entries before it.
    Modal,
    /// It takes those in its area.
    Popup(Area),
}

impl Outline {
    /// Must come after the app's code, and before the pass ends.
    pub(crate) fn take(egui: &Context) -> Self {
        let layers: Vec<_> = egui.memory(|memory| memory.layer_ids().collect());
        let shape_counts = egui.graphics(|graphics| {
            let count = |layer| Some((layer, graphics.get(layer)?.all_entries().len()));
            layers.into_iter().filter_map(count).collect()
        });
        Self { names: Names::take(egui), shape_counts, nodes: Vec::new() }
    }

    pub(crate) fn with_labels(self, tree: Option<TreeUpdate>) -> Self {
        Self { nodes: tree.map(|tree| tree.nodes).unwrap_or_default(), ..self }
    }

    fn labels(&self, egui: &Context, layer: LayerId) -> Vec<(Rect, &str)> {
        let labelled = self.nodes.iter().filter_map(|(id, node)| Some((id.0, label(node)?)));
        let labels: HashMap<_, _> = labelled.collect();
        egui.viewport(|viewport| {
            let widgets = viewport.prev_pass.widgets.get_layer(layer);
            widgets
                .filter_map(|it| Some((it.interact_rect, *labels.get(&it.id.value())?)))
                .collect()
        })
    }
}

impl Scene {
    /// `egui` must have made it in its last pass.
    pub(crate) fn entries(&self, egui: &Context) -> Vec<Entry<'_>> {
        let (mut entries, mut shapes) = (Vec::new(), self.shapes.iter());
        let in_pixels = |rect: Rect| Area::nearest(rect * self.pixels_per_point);
        for layer in layers_bottom_first(egui) {
            let count = self.outline.shape_counts.get(&layer).copied().unwrap_or(0);
            if count > 0 && layer.order != Order::Background {
                entries.extend(cover(egui, layer, in_pixels));
            }
            let of_layer = shapes.by_ref().take(count);
            let mut texts: Vec<_> =
                of_layer.filter_map(|it| drawn_text(it, self.pixels_per_point)).collect();
            let to_global = egui.layer_transform_to_global(layer).unwrap_or_default();
            let names = self.outline.names.of_layer(layer).chain(self.outline.labels(egui, layer));
            add_names(&mut texts, names.map(|(rect, name)| (to_global * rect, name)));
            entries.extend(texts.into_iter().map(|text| match in_pixels(text.in_sight) {
                area if area.is_empty() => Entry::OutOfSight(text.text),
                area => Entry::Text(area, text.text),
            }));
        }
        entries
    }
}

struct Placed<'a> {
    whole: Rect,
    in_sight: Rect,
    text: &'a str,
}

fn drawn_text(ClippedShape { clip_rect, shape }: &ClippedShape, scale: f32) -> Option<Placed<'_>> {
    let (whole, text) = match shape {
        Shape::Text(text) => (text.visual_bounding_rect(), text.galley.text()),
        // A text of egui's, and its rows as they were set anew.
        Shape::Vec(parts) => match parts.as_slice() {
            [Shape::Text(text), row, ..] if Words::of(row).is_some() => {
                (text.galley.rect.translate(text.pos.to_vec2()), text.galley.text())
            }
            _ => return None,
        },
        _ => Words::of(shape).and_then(|(words, rect)| words.listed(rect, scale))?,
    };
    let placed = Placed { whole, in_sight: whole.intersect(*clip_rect), text };
    whole.is_positive().then_some(placed)
}

/// A widget that shows its name as a text is listed once.
fn add_names<'a>(texts: &mut Vec<Placed<'a>>, names: impl Iterator<Item = (Rect, &'a str)>) {
    let mut places: HashMap<&str, Vec<Rect>> = HashMap::new();
    for placed in texts.iter() {
        places.entry(placed.text).or_default().push(placed.whole);
    }
    for (rect, text) in names {
        let known = places.entry(text).or_default();
        if !known.iter().any(|place| place.intersect(rect).is_positive()) {
            known.extend(rect.is_positive().then_some(rect));
            texts.push(Placed { whole: rect, in_sight: rect, text });
        }
    }
}

/// Other widgets, such as a slider, have their label beside them, where it is a text of its own.
fn label(node: &Node) -> Option<&str> {
    let label = match node.role() {
        Role::Label => node.value(),
        Role::Button | Role::Image | Role::Link | Role::Unknown => node.label(),
        Role::CheckBox | Role::RadioButton => node.label(),
        _ => None,
    };
    label.filter(|label| !label.trim().is_empty())
}

/// As egui puts their shapes together.
fn layers_bottom_first(egui: &Context) -> Vec<LayerId> {
    let mut layers: Vec<_> = egui.memory(|memory| memory.layer_ids().collect());
    layers.sort_by_key(|layer| layer.order);
    layers
}

fn cover(
    egui: &Context,
    layer: LayerId,
    in_pixels: impl Fn(Rect) -> Area,
) -> Option<Entry<'static>> {
    if egui.memory(|memory| memory.top_modal_layer()) == Some(layer) {
        return Some(Entry::Modal);
    }
    let state = egui::AreaState::load(egui, layer.id).filter(|state| state.interactable)?;
    let to_global = egui.layer_transform_to_global(layer).unwrap_or_default();
    Some(Entry::Popup(in_pixels(to_global * state.rect())))
}
