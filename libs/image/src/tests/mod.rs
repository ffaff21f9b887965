//! Drawables of a package that lies in memory.

mod containers;
mod faults;
mod rasters;
mod vectors;

use std::collections::HashMap;
use std::io::{self, Read};

use bindery_app::proto::content::Configuration;
use bindery_app::{Error, Result};
use bindery_resources::internal::{Value, parse_value};

use crate::loader::Source;
use crate::{Bitmap, Drawable, Limits};

const NAMESPACES: &str = r#"xmlns:a="http://schemas.android.com/apk/res/android"
    xmlns:aapt="http://schemas.android.com/aapt""#;

struct Package {
    configuration: Configuration,
    /// By key, or by `?` and an attribute's name.
    values: HashMap<String, Value>,
    files: HashMap<String, Vec<u8>>,
}

impl Source for Package {
    fn configuration(&self) -> &Configuration {
        &self.configuration
    }

    fn resolve(&self, value: Value) -> Result<Value> {
        let key = match value {
            Value::Reference(key) => key,
            Value::Attribute(name) => format!("?{name}"),
            other => return Ok(other),
        };
        let missing = || Error::ResourceNotFound(format!("there is no {key}"));
        self.resolve(self.values.get(&key).cloned().ok_or_else(missing)?)
    }

    fn open(&self, path: &str) -> io::Result<Box<dyn Read + '_>> {
        Ok(Box::new(self.files[path].as_slice()))
    }
}

impl Package {
    fn new() -> Self {
        let configuration = Configuration { density: 160, ..Configuration::default() };
        Self { configuration, values: HashMap::new(), files: HashMap::new() }
    }

    fn value(mut self, key: &str, text: &str) -> Self {
        self.values.insert(key.to_owned(), parse_value(text).unwrap());
        self
    }

    fn file(mut self, path: &str, bytes: Vec<u8>) -> Self {
        let (folder, file) = path.split_once('/').unwrap();
        let [kind, name] = [folder, file].map(|it| it.split(['-', '.']).next().unwrap());
        self.values.insert(format!("{kind}/{name}"), Value::File(path.to_owned()));
        self.files.insert(path.to_owned(), bytes);
        self
    }

    fn xml(self, path: &str, text: &str) -> Self {
        let (root, rest) = text.split_at(text.find([' ', '>']).unwrap());
        self.file(path, format!("{root} {NAMESPACES}{rest}").into_bytes())
    }

    /// Makes it `@drawable/it`.
    fn with(self, text: &str) -> Self {
        self.xml("drawable/it.xml", text)
    }

    fn load(&self) -> Result<Drawable> {
        Drawable::of_reference(self, "@drawable/it", Limits::ICON)
    }

    fn render(&self) -> Bitmap {
        let drawable = self.load().unwrap();
        let (width, height) = drawable.size().unwrap_or((4, 4));
        drawable.render(width, height).unwrap()
    }

    fn art(&self) -> String {
        art(&self.render())
    }

    fn fault(&self) -> String {
        self.load().and_then(|it| it.render(48, 48)).unwrap_err().to_string()
    }
}

/// A letter for each pixel that is nearly a pure colour, and a space between rows.
fn art(bitmap: &Bitmap) -> String {
    let letter = |pixel: &u32| match pixel.to_be_bytes() {
        [..32, ..] => '.',
        [224..=255, 192..=255, ..64, ..64] => 'R',
        [224..=255, ..64, 192..=255, ..64] => 'G',
        [224..=255, ..64, ..64, 192..=255] => 'B',
        [224..=255, 192..=255, 192..=255, 192..=255] => 'W',
        [224..=255, ..64, ..64, ..64] => 'K',
        _ => '?',
    };
    let rows = bitmap.pixels().chunks(bitmap.width());
    rows.map(|row| row.iter().map(letter).collect()).collect::<Vec<String>>().join(" ")
}

/// Of 4 by 4.
fn vector(attributes: &str, content: &str) -> String {
    format!(
        "<vector a:width='4dp' a:height='4dp' a:viewportWidth='4' a:viewportHeight='4' \
         {attributes}>{content}</vector>"
    )
}

fn png(width: u32, height: u32, kind: png::ColorType, data: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, width, height);
    encoder.set_color(kind);
    let mut writer = encoder.write_header().unwrap();
    if !data.is_empty() {
        writer.write_image_data(data).unwrap();
    }
    drop(writer);
    bytes
}
