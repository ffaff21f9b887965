//! What a theme means for a window.

use bindery_proto::content::configuration::UiMode;

use crate::res::{AttrId, Theme};

const DEFAULT_DIM: f32 = 0.45;

/// The colours and the kind of a window. Colours are `0xAARRGGBB` with premultiplied alpha.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct WindowStyle {
    /// What shows where nothing is drawn. The window is translucent unless this is opaque.
    pub background: u32,
    /// For text on the background.
    pub foreground: u32,
    /// For controls that stand out.
    pub accent: u32,
    /// Whether it is dark on light.
    pub is_light: bool,
    /// Whether it floats over what is below, as a dialog does.
    pub is_floating: bool,
    pub(super) has_title: bool,
    pub(super) title_background: u32,
    pub(super) title_foreground: u32,
    /// The background of menus and dialogs.
    pub(super) raised: u32,
    pub(super) dim: f32,
    pub(super) closes_on_touch_outside: bool,
}

impl WindowStyle {
    /// That of an activity with no theme, by day or by night.
    pub(super) fn plain(is_light: bool) -> Self {
        let pick = |light, dark| if is_light { light } else { dark };
        let foreground = pick(0xff1a_1c20, 0xffe4_e6eb);
        Self {
            background: pick(0xffff_ffff, 0xff12_1418),
            foreground,
            accent: pick(0xff2f_5fd0, 0xff8f_b4ff),
            is_light,
            is_floating: false,
            has_title: true,
            title_background: pick(0xffe9_eef8, 0xff1e_222a),
            title_foreground: foreground,
            raised: pick(0xffff_ffff, 0xff29_2e38),
            dim: 0.0,
            closes_on_touch_outside: true,
        }
    }

    /// `is_translucent` is whether the manifest lets what is below show through.
    pub(super) fn of(theme: &Theme, is_translucent: bool) -> Self {
        let flag = |name| theme.boolean(AttrId::android(name)).ok().flatten();
        let is_set = theme.name() != Theme::new(theme.resources().clone()).name();
        let Some(is_light) = flag("isLightTheme").filter(|_| is_set) else {
            return Self::by_name(theme, is_translucent);
        };
        let color = |name| theme.color(AttrId::android(name)).ok().flatten().map(premultiply);
        let is_on = |name| flag(name) == Some(true);

        let mut style = Self::plain(is_light);
        style.background = color("colorBackground").unwrap_or(style.background);
        style.foreground = color("textColorPrimary").unwrap_or(style.foreground);
        style.accent = color("colorAccent").unwrap_or(style.accent);
        style.has_title = !is_on("windowNoTitle");
        style.closes_on_touch_outside = flag("windowCloseOnTouchOutside") != Some(false);
        if is_on("windowIsFloating") {
            style = style.floating();
        } else if is_on("windowIsTranslucent") {
            style.background = 0;
        }
        style.background = color("windowBackground").unwrap_or(style.background);
        if !is_translucent {
            style.background |= 0xff00_0000;
        }
        if style.is_floating {
            style.title_background = style.background;
            style.title_foreground = style.foreground;
        } else if let Some(primary) = color("colorPrimary") {
            style.title_background = primary;
            style.title_foreground = Self::plain(is_bright(primary)).foreground;
        }
        if flag("backgroundDimEnabled").unwrap_or(style.is_floating) {
            let amount = theme.float(AttrId::android("backgroundDimAmount")).ok().flatten();
            style.dim = amount.unwrap_or(DEFAULT_DIM).clamp(0.0, 1.0);
        } else {
            style.dim = 0.0;
        }
        style
    }

    /// That of a service's window, which has only the theme's colours.
    pub(super) fn of_service(theme: &Theme, is_translucent: bool) -> Self {
        let style = Self::of(theme, false);
        let background = if is_translucent { 0 } else { style.background };
        Self { background, is_floating: false, has_title: false, dim: 0.0, ..style }
    }

    /// For no theme, and for one that cannot be read, as a stand-in's: its name is all there is.
    fn by_name(theme: &Theme, is_translucent: bool) -> Self {
        let name = theme.name();
        let says = |word| name.split(['/', '.']).any(|part| part == word);
        let is_day = theme.resources().configuration().ui_mode != UiMode::NIGHT;
        let mut style = Self::plain(is_day || says("Light"));
        style.has_title = !says("NoTitleBar") && !says("NoActionBar");
        if says("Dialog") {
            return style.floating();
        }
        if is_translucent {
            style.background = 0;
        }
        style
    }

    /// That of a dialog over a window of this style.
    pub(super) fn floating(self) -> Self {
        let foreground = Self::plain(self.is_light).foreground;
        Self {
            background: self.raised,
            foreground,
            is_floating: true,
            title_background: self.raised,
            title_foreground: foreground,
            dim: DEFAULT_DIM,
            ..self
        }
    }
}

fn premultiply(color: u32) -> u32 {
    let alpha = color >> 24;
    let channel = |shift: u32| (((color >> shift & 0xff) * alpha + 127) / 255) << shift;
    alpha << 24 | channel(16) | channel(8) | channel(0)
}

fn is_bright(color: u32) -> bool {
    let [_, red, green, blue] = color.to_be_bytes().map(u32::from);
    3 * red + 6 * green + blue > 1500
}
