//! The locale, the size of the screen and the like, across boots.
//!
//! The settings give each its first value. Whatever differs from them after a request is stored,
//! under the setting's key, and wins at the next boot. What a panel brings about is no request.

#[cfg(test)]
mod tests;

use bindery_proto::content::Configuration;
use bindery_proto::content::configuration::UiMode;
use log::Level;
use serde::Deserialize;
use serde_json::Value;

use super::kept::{self, Table, Unusable};
use super::{Effect, Env, Manager};
use crate::settings::{FontScale, ScreenSettings, mend_locale};

/// The settings with the stored changes, from when those are read until the screen is set up.
#[derive(Debug, Default)]
pub(super) struct Overrides(Option<ScreenSettings>);

impl Overrides {
    pub(super) fn restore(
        &mut self,
        env: &mut Env,
        key: &str,
        row: &Value,
    ) -> Result<(), Unusable> {
        let settings = self.0.get_or_insert_with(|| env.screen.clone());
        let mut text = String::deserialize(row)?;
        if let Some((tag, warning)) = mend_locale(key, &text) {
            env.log(Level::Warn, warning);
            text = tag;
        }
        settings.change(key, &text).map_err(|why| Unusable::Damaged(why.to_string()))
    }
}

impl Manager {
    /// No app runs yet, so none is told.
    pub(super) fn set_up_screen(&mut self, env: &mut Env) {
        let settings = self.overrides.0.take().unwrap_or_else(|| env.screen.clone());
        let configuration = self.apply_screen_settings(&settings);
        self.windows.reconfigure(&configuration);
        env.configuration.clone_from(&configuration);
        env.emit(Effect::Configure(configuration));
    }

    /// Goes back to the settings in everything.
    pub(super) fn drop_overrides(&mut self, env: &mut Env) {
        let configuration = self.apply_screen_settings(env.screen);
        self.update_configuration(env, configuration);
        self.store_overrides(env);
    }

    /// Sets the display up, and gives the configuration that goes with it.
    fn apply_screen_settings(&mut self, settings: &ScreenSettings) -> Configuration {
        self.windows.set_brightness(settings.brightness.try_into().unwrap_or(100));
        self.windows.set_rotation(settings.rotation);
        self.windows.set_fixed_size(settings.size);
        let mut configuration = Configuration {
            locale: settings.locale.clone(),
            ui_mode: if settings.night_mode { UiMode::NIGHT } else { UiMode::DAY },
            font_scale: settings.font_scale.0,
            density: settings.density.try_into().unwrap_or(i32::MAX),
            ..Configuration::default()
        };
        let bounds = self.windows.display.bounds();
        configuration.set_screen_size(bounds.width(), bounds.height());
        configuration
    }

    pub(super) fn store_overrides(&self, env: &mut Env) {
        let display = self.windows.display.info();
        let present = ScreenSettings {
            locale: env.configuration.locale.clone(),
            night_mode: env.configuration.ui_mode == UiMode::NIGHT,
            font_scale: FontScale(env.configuration.font_scale),
            density: env.configuration.density.try_into().unwrap_or(0),
            size: self.windows.display.fixed_size(),
            rotation: display.rotation,
            brightness: display.brightness.try_into().unwrap_or(0),
            ..env.screen.clone()
        };
        for (key, text) in present.changes_from(env.screen) {
            // A program can ask for what no setting takes, and a boot must cure that.
            match text.as_ref().map(|text| env.screen.clone().change(key, text)) {
                Some(Err(_)) => {
                    env.log(Level::Warn, format!("Not storing {key}: no setting could be so"));
                }
                _ => kept::put(env, Table::Configuration, key.to_owned(), text.map(Value::from)),
            }
        }
    }
}
