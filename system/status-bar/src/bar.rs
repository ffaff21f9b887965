//! The bar: BACK and HOME where reading starts, and the notifications' icons and the clock at the end.

use bindery_app::view::KeyCode;
use bindery_app::{Context, LockTaskFeatures};
use bindery_ui::egui::{Pos2, Rect, Response, Sense, Shape, Stroke};
use bindery_ui::egui::{TextStyle, UiBuilder, Vec2, vec2};
use bindery_ui::{NotificationList, Text, Ui, Widgets};

/// In dp, as all lengths here.
pub(crate) const HEIGHT: f32 = 48.0;
const BUTTON_WIDTH: f32 = 64.0;
const MARGIN: f32 = 16.0;
const BADGE: f32 = 24.0;
const GAP: f32 = 6.0;
const MAX_BADGES: usize = 4;
/// The bar does not grow with the font's scale, so its text must not outgrow it.
const MAX_TEXT_SIZE: f32 = 26.0;
/// How far a finger must pull down to open the panel.
const PULL: f32 = 16.0;

/// An icon's lines, whose points count from its middle.
type Icon = &'static [&'static [(f32, f32)]];

const ARROW: Icon = &[&[(-0.5, -7.5), (-8.0, 0.0), (-0.5, 7.5)], &[(-8.0, 0.0), (9.0, 0.0)]];
const HOUSE: Icon = &[&[
    (4.0, -6.0),
    (8.0, -2.5),
    (8.0, 8.0),
    (3.0, 8.0),
    (3.0, 1.0),
    (-3.0, 1.0),
    (-3.0, 8.0),
    (-8.0, 8.0),
    (-8.0, -2.5),
    (0.0, -9.5),
    (4.0, -6.0),
]];
const CHEVRON: Icon = &[&[(-5.0, -2.0), (0.0, 3.0), (5.0, -2.0)]];

/// What the user has asked for.
pub(crate) enum Wish {
    Press(KeyCode),
    OpenPanel,
    TogglePanel,
}

/// `features` are all of them unless a task is locked.
pub(crate) fn show(
    cx: &dyn Context,
    ui: &mut Ui,
    time: &str,
    notifications: &NotificationList,
    features: LockTaskFeatures,
) -> Option<Wish> {
    let mut room = ui.max_rect();
    let mut wish = None;
    for (code, name, icon) in [(KeyCode::BACK, "Back", ARROW), (KeyCode::HOME, "Home", HOUSE)] {
        if code == KeyCode::HOME && !features.contains(LockTaskFeatures::HOME) {
            continue;
        }
        let place;
        if ui.is_right_to_left() {
            (room, place) = room.split_left_right_at_x(room.right() - BUTTON_WIDTH);
        } else {
            (place, room) = room.split_left_right_at_x(room.left() + BUTTON_WIDTH);
        }
        if button(ui, place, name, icon).clicked() {
            wish = Some(Wish::Press(code));
        }
    }

    let time = features.contains(LockTaskFeatures::SYSTEM_INFO).then_some(time);
    let notifications = features.contains(LockTaskFeatures::NOTIFICATIONS).then_some(notifications);
    show_status(cx, ui, room.shrink2(vec2(MARGIN, 0.0)), time, notifications);
    if notifications.is_none() {
        return wish;
    }
    let handle = ui.interact(room, ui.id().with("handle"), Sense::click_and_drag());
    ui.set_name(&handle, "Notifications");
    if handle.clicked() {
        wish = Some(Wish::TogglePanel);
    } else if handle.total_drag_delta().is_some_and(|pull| pull.y >= PULL) {
        wish = Some(Wish::OpenPanel);
    }
    wish
}

fn button(ui: &Ui, place: Rect, name: &str, icon: Icon) -> Response {
    let response = ui.interact(place, ui.id().with(name), Sense::click());
    ui.set_name(&response, name);
    if response.is_pointer_button_down_on() {
        let palette = ui.palette();
        let fill = palette.background.lerp_to_gamma(palette.accent, 0.25);
        ui.painter().rect_filled(place.shrink(4.0), HEIGHT / 2.0, fill);
    }
    draw(ui, icon, place.center());
    response
}

fn draw(ui: &Ui, icon: Icon, middle: Pos2) {
    let across = if ui.is_right_to_left() { -1.0 } else { 1.0 };
    for line in icon {
        let points = line.iter().map(|&(x, y)| middle + vec2(across * x, y)).collect();
        ui.painter().add(Shape::line(points, Stroke::new(2.0, ui.palette().text)));
    }
}

fn show_status(
    cx: &dyn Context,
    ui: &mut Ui,
    room: Rect,
    time: Option<&str>,
    notifications: Option<&NotificationList>,
) {
    let layout = ui.row_from_end();
    let mut ui = ui.new_child(UiBuilder::new().max_rect(room).layout(layout));
    ui.spacing_mut().item_spacing.x = GAP;
    let size = TextStyle::Body.resolve(ui.style()).size.min(MAX_TEXT_SIZE);

    if notifications.is_some() {
        let (_, hint) = ui.allocate_space(Vec2::splat(12.0));
        draw(&ui, CHEVRON, hint.center());
        ui.add_space(GAP);
    }
    if let Some(time) = time {
        ui.add(Text::new(time).size(size + 1.0));
        ui.add_space(GAP);
    }
    let Some(notifications) = notifications else { return };

    // Each icon once, as far as there is room, and a count of the notifications beyond.
    let fits = |count: usize| (count + 1) as f32 * (BADGE + GAP) <= ui.available_width();
    let mut badges = Vec::new();
    let mut others = 0;
    for icon in notifications.icons() {
        if !badges.contains(&icon) && badges.len() < MAX_BADGES && fits(badges.len() + 1) {
            badges.push(icon);
        } else {
            others += 1;
        }
    }
    if others > 0 {
        ui.add(Text::new(&format!("+{others}")).size(size - 3.0).weak());
    }
    for icon in badges.into_iter().rev() {
        ui.add(icon.widget(cx, BADGE));
    }
}
