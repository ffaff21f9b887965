//! Whether the locale and emoji have fonts.

use anyhow::Result;
use bindery_locale::Locale;
use bindery_proto::graphics::FontManagerProxy;
use bindery_proto::host::Home;
use bindery_server::internal::fonts_of;
use bindery_text::internal::sample_of;
use serde::Serialize;

use crate::system::System;

#[derive(Debug, Serialize)]
pub(super) struct Finding {
    pub(super) name: &'static str,
    pub(super) in_force: bool,
    pub(super) detail: String,
}

/// For the running system, or else for one that would boot in this home.
pub(super) fn survey(home: &Home, running: Option<&System>) -> Result<[Finding; 2]> {
    let (fonts, tag): (FontManagerProxy, _) = match running {
        Some(system) => {
            let configuration = system.activity_manager()?.get_configuration()?;
            (system.service(FontManagerProxy::SERVICE_NAME)?, configuration.locale)
        }
        // A faulty file is the boot's to report.
        None => fonts_of(&crate::boot::usual_settings(home).unwrap_or_default()),
    };
    let look = |name, sample: &str, purpose: &str, package: &str| -> Result<Finding> {
        let font = fonts.find_font(sample, name == "emoji", &tag)?;
        let advice = format!(
            "none {purpose}: install {package}, or name a folder with such a font in the setting \
             `fonts`, and boot again"
        );
        Ok(Finding { name, in_force: font.is_some(), detail: font.map_or(advice, |it| it.family) })
    };

    let locale = Locale::parse(&tag);
    let is_east_asian = matches!(locale.script(), "Hans" | "Hant" | "Hani" | "Jpan" | "Kore");
    let package = if is_east_asian { "fonts-noto-cjk" } else { "fonts-noto-core" };
    let letters = match sample_of(locale.language(), locale.script()) {
        Some(sample) => look("font", &sample, &format!("for {tag}"), package)?,
        None => Finding { name: "font", in_force: true, detail: format!("built in, for {tag}") },
    };
    Ok([letters, look("emoji", "😀", "in colour", "fonts-noto-color-emoji")?])
}
