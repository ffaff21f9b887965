//! An app's resources, themes and assets: Android's `android.content.res`.
//!
//! Nothing is read until a value is asked for, and each value is chosen for the configuration of
//! that moment. The names come from the module `R`, which `bindery_resources::build` writes.

mod assets;
mod ids;
mod resources;
mod theme;

pub use assets::AssetManager;
pub use bindery_resources::FormatArg;
pub use ids::{
    ArrayId, AttrId, BoolId, ColorId, DimenId, FileId, Id, IntegerId, PluralsId, StringId, StyleId,
    kind,
};
pub use resources::Resources;
pub(crate) use resources::{ConfigurationOverride, LazyTable};
pub use theme::Theme;
