//! What most screens are made of, each as one call. They are arrangements of egui's own widgets,
//! and mix freely with those.

use bindery_app::view::InputType;
use egui::{Align, Button, Color32, Frame, Layout, Margin, Response, RichText, ScrollArea};
use egui::{Label, Stroke, TextEdit, TextStyle, Ui, UiBuilder, Vec2, vec2};

use crate::look::{CARD_RADIUS, FINGER, GUTTER};
use crate::render::Names;
use crate::{ListItem, Palette};

/// In dp: lines any longer are hard to read.
const MAX_PAGE_WIDTH: f32 = 720.0;

/// More methods for egui's [`Ui`].
pub trait Widgets: sealed::Sealed {
    /// The colours of the activity's theme.
    fn palette(&self) -> Palette;

    /// A column with margins that scrolls, in all the space that is left.
    fn page<R>(&mut self, content: impl FnOnce(&mut Ui) -> R) -> R;

    /// A large title, and at its side whatever `actions` adds, from right to left.
    fn app_bar<R>(&mut self, title: &str, actions: impl FnOnce(&mut Ui) -> R) -> R;

    /// A small heading over a part of a page.
    fn section(&mut self, title: &str);

    /// A rounded surface as wide as the page.
    fn card<R>(&mut self, content: impl FnOnce(&mut Ui) -> R) -> R;

    /// A card for [`list_item`](Self::list_item)s, which bring their own margins.
    fn list<R>(&mut self, content: impl FnOnce(&mut Ui) -> R) -> R;

    /// A [`list`](Self::list) of `count` rows of one height, on a page or in a `ScrollArea`. `row`
    /// is called only for those in sight, so the list costs the same however long it is.
    fn lazy_list(&mut self, count: usize, row: impl FnMut(&mut Ui, usize));

    /// A row with a title and a subtitle. [`ListItem`] has more.
    fn list_item(&mut self, title: &str, subtitle: &str) -> Response;

    /// The button for what the screen is mainly for, in the accent colour.
    fn primary_button(&mut self, text: &str) -> Response;

    /// A button with a hint of the accent, for a lesser action.
    fn tonal_button(&mut self, text: &str) -> Response;

    /// A button that is only its text.
    fn text_button(&mut self, text: &str) -> Response;

    /// One line to type in, which shows `hint` while it is empty.
    fn text_field(&mut self, text: &mut String, hint: &str) -> Response;

    /// At least `rows` lines to type in.
    fn text_area(&mut self, text: &mut String, hint: &str, rows: usize) -> Response;

    /// A [`text_field`](Self::text_field) for a number, an e-mail address, a password or the like.
    /// The type picks the keys on the screen and hides a password. It does not check the text.
    fn input_field(&mut self, text: &mut String, hint: &str, input_type: InputType) -> Response;

    /// Picks the keys on the screen for one of egui's own text fields. Call it after each `add`.
    fn set_input_type(&self, field: &Response, input_type: InputType);

    /// Whether a finger has just rested on the widget for half a second. Lifting it is then no click.
    fn long_pressed(&self, widget: &Response) -> bool;

    /// Gives a widget that shows no text a name, which `dumpsys view` lists among the texts.
    fn set_name(&self, widget: &Response, name: &str);
}

mod sealed {
    pub trait Sealed {}

    impl Sealed for egui::Ui {}
}

impl Widgets for Ui {
    fn palette(&self) -> Palette {
        Palette::load(self.ctx())
    }

    fn page<R>(&mut self, content: impl FnOnce(&mut Ui) -> R) -> R {
        let page = ScrollArea::vertical().auto_shrink(false);
        let shown = page.show(self, |ui| {
            let outcome = column(ui, Margin::same(GUTTER), content);
            reveal_focus(ui);
            outcome
        });
        shown.inner
    }

    fn app_bar<R>(&mut self, title: &str, actions: impl FnOnce(&mut Ui) -> R) -> R {
        let height = FINGER.max(self.text_style_height(&TextStyle::Heading));
        let size = vec2(self.available_width(), height);
        let bar = self.allocate_ui_with_layout(size, Layout::right_to_left(Align::Center), |ui| {
            let outcome = actions(ui);
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                ui.add_space(4.0);
                ui.add(Label::new(RichText::new(title).heading()).truncate());
            });
            outcome
        });
        bar.inner
    }

    fn section(&mut self, title: &str) {
        let title = RichText::new(title).small().color(self.palette().accent);
        let margin = Margin { left: 4, top: 8, ..Margin::ZERO };
        Frame::new().inner_margin(margin).show(self, |ui| ui.label(title));
    }

    fn card<R>(&mut self, content: impl FnOnce(&mut Ui) -> R) -> R {
        surface(self, GUTTER, content)
    }

    fn list<R>(&mut self, content: impl FnOnce(&mut Ui) -> R) -> R {
        surface(self, 4, |ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            content(ui)
        })
    }

    fn lazy_list(&mut self, count: usize, row: impl FnMut(&mut Ui, usize)) {
        self.list(|ui| crate::lazy_list::show(ui, count, row));
    }

    fn list_item(&mut self, title: &str, subtitle: &str) -> Response {
        self.add(ListItem::new(title).subtitle(subtitle))
    }

    fn primary_button(&mut self, text: &str) -> Response {
        let palette = self.palette();
        pill(self, text, palette.accent, palette.on_accent)
    }

    fn tonal_button(&mut self, text: &str) -> Response {
        let palette = self.palette();
        pill(self, text, palette.tint, palette.text)
    }

    fn text_button(&mut self, text: &str) -> Response {
        pill(self, text, Color32::TRANSPARENT, self.palette().accent)
    }

    fn text_field(&mut self, text: &mut String, hint: &str) -> Response {
        field(self, TextEdit::singleline(text).hint_text(hint))
    }

    fn text_area(&mut self, text: &mut String, hint: &str, rows: usize) -> Response {
        field(self, TextEdit::multiline(text).hint_text(hint).desired_rows(rows))
    }

    fn input_field(&mut self, text: &mut String, hint: &str, input_type: InputType) -> Response {
        let is_secret = [InputType::PASSWORD, InputType::NUMBER_PASSWORD].contains(&input_type);
        let response = field(self, TextEdit::singleline(text).hint_text(hint).password(is_secret));
        self.set_input_type(&response, input_type);
        response
    }

    fn set_input_type(&self, field: &Response, input_type: InputType) {
        crate::field::declare(field, input_type);
    }

    fn long_pressed(&self, widget: &Response) -> bool {
        crate::touch::take_long_press(widget)
    }

    fn set_name(&self, widget: &Response, name: &str) {
        Names::add(widget, name);
    }
}

/// egui lets keys move the focus out of sight, and sometimes only by the pass after theirs.
fn reveal_focus(page: &Ui) {
    let focused = page.memory(|memory| memory.focused());
    let before =
        page.data_mut(|data| std::mem::replace(data.get_temp_mut_or_default(page.id()), focused));
    let response =
        focused.filter(|_| focused != before).and_then(|id| page.ctx().read_response(id));
    // A text field that is taller than the screen follows its cursor by itself.
    if let Some(response) = response
        && response.layer_id == page.layer_id()
        && response.rect.height() < page.clip_rect().height()
    {
        page.scroll_to_rect(response.rect, None);
    }
}

/// Centred, on a screen that is wider than a page.
fn column<R>(ui: &mut Ui, margin: Margin, content: impl FnOnce(&mut Ui) -> R) -> R {
    let space = ui.available_rect_before_wrap();
    let spare = ((space.width() - MAX_PAGE_WIDTH) / 2.0).max(0.0).floor();
    let builder = UiBuilder::new().max_rect(space.shrink2(vec2(spare, 0.0)));
    ui.scope_builder(builder, |ui| Frame::new().inner_margin(margin).show(ui, content).inner).inner
}

fn surface<R>(ui: &mut Ui, margin: i8, content: impl FnOnce(&mut Ui) -> R) -> R {
    let frame = Frame::new().fill(ui.palette().surface).corner_radius(CARD_RADIUS);
    let shown = frame.inner_margin(margin).show(ui, |ui| {
        ui.set_min_width(ui.available_width().max(0.0));
        content(ui)
    });
    shown.inner
}

pub(crate) fn pill(ui: &mut Ui, text: &str, fill: Color32, ink: Color32) -> Response {
    // Not a scope of its own, which a row that wraps could not break before.
    let before = ui.style().clone();
    let widgets = &mut ui.visuals_mut().widgets;
    widgets.inactive.weak_bg_fill = fill;
    widgets.hovered.weak_bg_fill = fill;
    widgets.active.weak_bg_fill = fill.lerp_to_gamma(ink, 0.2);
    let button = Button::new(RichText::new(text).color(ink)).min_size(Vec2::splat(FINGER));
    let response = ui.add(button.stroke(Stroke::NONE).corner_radius(FINGER / 2.0));
    ui.set_style(before);
    response
}

fn field(ui: &mut Ui, edit: TextEdit<'_>) -> Response {
    let border = Stroke::new(1.0, ui.palette().outline);
    let shown = ui.scope(|ui| {
        let widgets = &mut ui.visuals_mut().widgets;
        for state in [&mut widgets.inactive, &mut widgets.hovered, &mut widgets.active] {
            state.bg_stroke = border;
            state.corner_radius = 12.into();
        }
        ui.add(edit.margin(Margin::symmetric(GUTTER, 15)).desired_width(f32::INFINITY))
    });
    shown.inner
}
