//! What most screens are made of, each as one call. They mix freely with egui's own widgets.
//! In a locale that is written from right to left, the containers mirror all that is in them.

use bindery_app::view::InputType;
use egui::{
    Align, Color32, Frame, Layout, Margin, Response, ScrollArea, TextStyle, Ui, UiBuilder, vec2,
};

use crate::button::pill;
use crate::look::{CARD_RADIUS, FINGER, GUTTER};
use crate::render::Names;
use crate::text::Setter;
use crate::{ListItem, Palette, Text, TextField};

/// In dp: lines any longer are hard to read.
const MAX_PAGE_WIDTH: f32 = 720.0;

/// More methods for egui's [`Ui`].
pub trait Widgets: sealed::Sealed {
    /// The colours of the activity's theme.
    fn palette(&self) -> Palette;

    /// Whether the locale is written from right to left, so that layouts are mirrored.
    fn is_right_to_left(&self) -> bool;

    /// For `with_layout`: a row that begins at the side where reading starts.
    fn row_from_start(&self) -> Layout;

    /// A row that begins at the other side, as the actions of a bar do.
    fn row_from_end(&self) -> Layout;

    /// A column whose widgets keep to the side where reading starts.
    fn column_at_start(&self) -> Layout;

    /// A text in any script. [`Text`] has more.
    fn text(&mut self, text: &str) -> Response;

    /// A column with margins that scrolls, in all the space that is left.
    fn page<R>(&mut self, content: impl FnOnce(&mut Ui) -> R) -> R;

    /// A large title, and whatever `actions` adds, from the bar's end towards the title.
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

    /// One line to type in, which shows `hint` while it is empty. [`TextField`] has more.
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

    fn is_right_to_left(&self) -> bool {
        Setter::of(self.ctx()).is_rtl()
    }

    fn row_from_start(&self) -> Layout {
        row(self.is_right_to_left())
    }

    fn row_from_end(&self) -> Layout {
        row(!self.is_right_to_left())
    }

    fn column_at_start(&self) -> Layout {
        Layout::top_down(if self.is_right_to_left() { Align::Max } else { Align::Min })
    }

    fn text(&mut self, text: &str) -> Response {
        self.add(Text::new(text))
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
        let bar = self.allocate_ui_with_layout(size, self.row_from_end(), |ui| {
            let outcome = actions(ui);
            ui.with_layout(ui.row_from_start(), |ui| {
                ui.add_space(4.0);
                ui.add(Text::new(title).heading().max_lines(1));
            });
            outcome
        });
        bar.inner
    }

    fn section(&mut self, title: &str) {
        let title = Text::new(title).small().color(self.palette().accent);
        let margin = Margin { left: 4, right: 4, top: 8, bottom: 0 };
        Frame::new().inner_margin(margin).show(self, |ui| ui.add(title));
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
        self.add(TextField::new(text).hint(hint))
    }

    fn text_area(&mut self, text: &mut String, hint: &str, rows: usize) -> Response {
        self.add(TextField::new(text).hint(hint).rows(rows))
    }

    fn input_field(&mut self, text: &mut String, hint: &str, input_type: InputType) -> Response {
        self.add(TextField::new(text).hint(hint).input_type(input_type))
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
    let builder = mirrored(ui).max_rect(space.shrink2(vec2(spare, 0.0)));
    ui.scope_builder(builder, |ui| Frame::new().inner_margin(margin).show(ui, content).inner).inner
}

fn surface<R>(ui: &mut Ui, margin: i8, content: impl FnOnce(&mut Ui) -> R) -> R {
    let frame = Frame::new().fill(ui.palette().surface).corner_radius(CARD_RADIUS);
    let shown = frame.inner_margin(margin).show(ui, |ui| {
        ui.set_min_width(ui.available_width().max(0.0));
        match ui.is_right_to_left() {
            true => ui.scope_builder(mirrored(ui), content).inner,
            false => content(ui),
        }
    });
    shown.inner
}

/// A column that keeps to the left changes sides if the locale says so. Any other layout stays.
pub(crate) fn mirrored(ui: &Ui) -> UiBuilder {
    let is_plain = *ui.layout() == Layout::top_down(Align::Min);
    UiBuilder::new().layout(if is_plain { ui.column_at_start() } else { *ui.layout() })
}

fn row(is_from_right: bool) -> Layout {
    if is_from_right {
        Layout::right_to_left(Align::Center)
    } else {
        Layout::left_to_right(Align::Center)
    }
}
