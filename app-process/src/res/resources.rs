//! The values of a package's `res` folder.

use std::fmt::{self, Display};
use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock};

use bindery_proto::content::Configuration;
use bindery_proto::content::configuration::{Orientation, UiMode};
use bindery_resources::internal::{
    FRAMEWORK_PREFIX, Locale, Lookup, LookupError, Qualifiers, Reference, Screen, Table, Value,
    format,
};

use super::kind::Kind;
use super::{
    ArrayId, AssetManager, BoolId, ColorId, DimenId, FileId, FormatArg, Id, IntegerId, PluralsId,
    StringId,
};
use crate::loaded_apk::FRAMEWORK_PACKAGE;
use crate::os::lock;
use crate::{ActivityThread, Error, LoadedApk, Result};

/// A context's own configuration, if it does not follow the process's.
pub(crate) type ConfigurationOverride = Arc<Mutex<Option<Configuration>>>;

/// A package's table, once it has been needed.
pub(crate) type LazyTable = OnceLock<Table>;

pub(super) type Found<T> = Result<T, LookupError>;

/// A package's resources, in the configuration of the context that gave them.
///
/// They follow that configuration as it changes, and keeping them does not keep the context. A
/// resource that is missing, or is of another type, gives [`Error::ResourceNotFound`].
#[derive(Clone)]
pub struct Resources {
    thread: Arc<ActivityThread>,
    apk: Arc<LoadedApk>,
    configuration: ConfigurationOverride,
}

impl Resources {
    pub(crate) fn new(
        thread: Arc<ActivityThread>,
        apk: Arc<LoadedApk>,
        configuration: ConfigurationOverride,
    ) -> Self {
        Self { thread, apk, configuration }
    }

    /// That by which values are chosen now.
    pub fn configuration(&self) -> Configuration {
        let own = lock(&self.configuration).clone();
        own.unwrap_or_else(|| self.thread.configuration())
    }

    /// The package's assets.
    pub fn assets(&self) -> AssetManager {
        AssetManager::new(self.apk.clone())
    }

    /// A string, with any format specifiers left as they are.
    pub fn string(&self, id: StringId<'_>) -> Result<String> {
        self.read(id, |_, value| text(value))
    }

    /// A string with its arguments filled in: `format_string(R::string::greeting, &[&name, &3])`.
    pub fn format_string(&self, id: StringId<'_>, args: &[&dyn FormatArg]) -> Result<String> {
        self.fill_in(id, &self.string(id)?, args)
    }

    /// The form that the language uses for `count`, with its arguments filled in. As on Android,
    /// `count` is not one of those unless it is passed again.
    pub fn quantity_string(
        &self,
        id: PluralsId<'_>,
        count: usize,
        args: &[&dyn FormatArg],
    ) -> Result<String> {
        let form = self.read(id, |view, value| text(view.lookup.quantity(value, count as u64)?))?;
        if args.is_empty() { Ok(form) } else { self.fill_in(id, &form, args) }
    }

    /// A label or `<meta-data>` of the manifest: what it refers to, or else the text itself.
    pub fn resolve_text(&self, text_or_reference: &str) -> Result<String> {
        match Reference::parse(text_or_reference) {
            Some(reference) => self.read_key(&reference.key(), |_, value| text(value)),
            None => Ok(text_or_reference.to_owned()),
        }
    }

    /// The items of an array, as strings.
    pub fn string_array(&self, id: ArrayId<'_>) -> Result<Vec<String>> {
        self.read(id, |view, value| view.items(value, text))
    }

    /// The items of an array of integers.
    pub fn int_array(&self, id: ArrayId<'_>) -> Result<Vec<i32>> {
        self.read(id, |view, value| view.items(value, integer))
    }

    /// The items of an array of colours.
    pub fn color_array(&self, id: ArrayId<'_>) -> Result<Vec<u32>> {
        self.read(id, |view, value| view.items(value, color))
    }

    /// The items of an array of dimensions, in pixels.
    pub fn dimension_array(&self, id: ArrayId<'_>) -> Result<Vec<f32>> {
        self.read(id, |view, value| view.items(value, |item| view.pixels(item)))
    }

    /// A `<bool>`.
    pub fn boolean(&self, id: BoolId<'_>) -> Result<bool> {
        self.read(id, |_, value| boolean(value))
    }

    /// An `<integer>`.
    pub fn integer(&self, id: IntegerId<'_>) -> Result<i32> {
        self.read(id, |_, value| integer(value))
    }

    /// A colour, as `0xAARRGGBB`.
    pub fn color(&self, id: ColorId<'_>) -> Result<u32> {
        self.read(id, |_, value| color(value))
    }

    /// A dimension in pixels, at the configuration's density and font scale.
    pub fn dimension(&self, id: DimenId<'_>) -> Result<f32> {
        self.read(id, |view, value| view.pixels(value))
    }

    /// A dimension rounded to whole pixels. What is not 0 is never rounded to 0.
    #[expect(clippy::cast_possible_truncation, reason = "it is whole, and the cast saturates")]
    pub fn dimension_pixel_size(&self, id: DimenId<'_>) -> Result<i32> {
        let pixels = self.dimension(id)?;
        let is_hairline = pixels != 0.0 && pixels.abs() < 1.0;
        Ok(if is_hairline { pixels.signum() } else { pixels.round() } as i32)
    }

    /// A `dimen` that has no unit.
    pub fn float(&self, id: DimenId<'_>) -> Result<f32> {
        self.read(id, |_, value| float(value))
    }

    /// A `<fraction>`, or a `dimen` in percent: `50%` is half of `base`, and `50%p` half of
    /// `parent_base`.
    pub fn fraction(&self, id: Id<'_, impl Kind>, base: f32, parent_base: f32) -> Result<f32> {
        self.read(id, |_, value| match value.to_fraction() {
            Some((share, is_of_parent)) => {
                Ok(share * if is_of_parent { parent_base } else { base })
            }
            None => mismatch(&value, "a fraction"),
        })
    }

    /// Opens a file of `res/raw`, or of any other folder but `values`.
    pub fn open_raw_resource(&self, id: FileId<'_>) -> Result<File> {
        let path = self.read(id, |_, value| match value {
            Value::File(path) => Ok(path),
            other => mismatch(&other, "a file"),
        })?;
        File::open(self.code_dir().join("res").join(path))
            .map_err(|cause| self.not_found(id, explain(&self.code_dir(), cause)))
    }

    fn fill_in(&self, id: impl Display, text: &str, args: &[&dyn FormatArg]) -> Result<String> {
        let tag = self.configuration().locale;
        format(text, args, &Locale::parse(&tag)).map_err(|cause| {
            Error::IllegalArgument(format!("Cannot format {id} in {tag}: {cause}"))
        })
    }

    fn read<T>(
        &self,
        id: Id<'_, impl Kind>,
        convert: impl FnOnce(&View<'_>, Value) -> Found<T>,
    ) -> Result<T> {
        self.read_key(&id.key(), convert)
    }

    fn read_key<T>(
        &self,
        key: &str,
        convert: impl FnOnce(&View<'_>, Value) -> Found<T>,
    ) -> Result<T> {
        // The system's context names the framework's resources as its own.
        let key = match self.is_framework() && !key.starts_with(FRAMEWORK_PREFIX) {
            true => &format!("{FRAMEWORK_PREFIX}{key}"),
            false => key,
        };
        self.view(format_args!("@{key}"), &[], |view| convert(view, view.lookup.value(key)?))
    }

    /// Runs `read` on one configuration. `what` names the resource in an error.
    pub(super) fn view<T>(
        &self,
        what: impl Display,
        theme: &[String],
        read: impl FnOnce(&View<'_>) -> Found<T>,
    ) -> Result<T> {
        let table = self.table().map_err(|cause| self.not_found(&what, cause))?;
        let configuration = self.configuration();
        let (locale, bounds) =
            (Locale::parse(&configuration.locale), configuration.screen_bounds());
        let is_mirrored = locale.is_right_to_left();
        let device = &Qualifiers {
            locale,
            screen: Screen::new(
                bounds.width(),
                bounds.height(),
                configuration.density,
                is_mirrored,
            ),
            landscape: Some(configuration.orientation == Orientation::LANDSCAPE),
            night: Some(configuration.ui_mode == UiMode::NIGHT),
            density: configuration.density.try_into().ok(),
            ..Qualifiers::default()
        };
        let view = View { lookup: Lookup { table, device, theme }, configuration };
        read(&view).map_err(|cause| self.not_found(what, cause))
    }

    fn table(&self) -> Result<&Table, String> {
        let lazy = self.apk.resource_table();
        if let Some(table) = lazy.get() {
            return Ok(table);
        }
        let table = match self.is_framework() {
            true => Table::default(),
            false => {
                Table::load(&self.code_dir()).map_err(|cause| explain(&self.code_dir(), cause))?
            }
        };
        Ok(lazy.get_or_init(|| table))
    }

    fn not_found(&self, what: impl Display, cause: impl Display) -> Error {
        Error::ResourceNotFound(format!("Resource {what} of {}: {cause}", self.package()))
    }

    fn package(&self) -> &str {
        &self.apk.application_info().package_name
    }

    fn is_framework(&self) -> bool {
        self.package() == FRAMEWORK_PACKAGE
    }

    fn code_dir(&self) -> PathBuf {
        self.apk.application_info().code_path()
    }
}

impl fmt::Debug for Resources {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Resources").field("package", &self.package()).finish_non_exhaustive()
    }
}

/// Why a package's file could not be opened. A package context can outlast the package's files.
pub(super) fn explain(code_dir: &Path, cause: impl Display) -> String {
    if code_dir.is_dir() || code_dir.as_os_str().is_empty() {
        return cause.to_string();
    }
    "the package has been updated or removed; make a new package context".to_owned()
}

/// The resources in one configuration, which cannot change halfway through a reference.
pub(super) struct View<'a> {
    pub(super) lookup: Lookup<'a>,
    configuration: Configuration,
}

impl View<'_> {
    pub(super) fn pixels(&self, value: Value) -> Found<f32> {
        let Value::Dimension(size, unit) = value else { return mismatch(&value, "a dimension") };
        Ok(size * unit.pixels(self.configuration.density as f32, self.configuration.font_scale))
    }

    fn items<T>(&self, value: Value, convert: impl Fn(Value) -> Found<T>) -> Found<Vec<T>> {
        let Value::Array(items) = value else { return mismatch(&value, "an array") };
        items.into_iter().map(|item| convert(self.lookup.resolve(item)?)).collect()
    }
}

/// `@null` is the empty string, so that it leaves an array usable.
pub(super) fn text(value: Value) -> Found<String> {
    match value {
        Value::Null => Ok(String::new()),
        Value::Text(text) => Ok(text),
        other => other.to_text().map_or_else(|| mismatch(&other, "a string"), Ok),
    }
}

pub(super) fn boolean(value: Value) -> Found<bool> {
    if let Value::Bool(flag) = value { Ok(flag) } else { mismatch(&value, "a boolean") }
}

/// On Android a colour is an integer too.
pub(super) fn integer(value: Value) -> Found<i32> {
    match value {
        Value::Integer(number) => Ok(number),
        Value::Color(color) => Ok(color.cast_signed()),
        other => mismatch(&other, "an integer"),
    }
}

pub(super) fn float(value: Value) -> Found<f32> {
    match value {
        Value::Float(number) => Ok(number),
        Value::Integer(number) => Ok(number as f32),
        other => mismatch(&other, "a float"),
    }
}

pub(super) fn color(value: Value) -> Found<u32> {
    if let Value::Color(color) = value { Ok(color) } else { mismatch(&value, "a colour") }
}

fn mismatch<T>(value: &Value, wanted: &'static str) -> Found<T> {
    Err(LookupError::Type { found: value.description(), wanted })
}
