//! From a resource's value to its picture, through however many files.

use std::cell::{Cell, RefCell};
use std::fmt::Display;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use bindery_app::proto::content::Configuration;
use bindery_app::res::Theme;
use bindery_app::{Context, Error, Result};
use bindery_resources::internal::{Value, XmlText, folder_density, xml};

use crate::element::Element;
use crate::limits::Allowance;
use crate::picture::Picture;
use crate::raster::Raster;
use crate::{Limits, brush, containers, effects, shape, vector};

/// Of drawables within drawables. It also ends a circle of references.
const MAX_DEPTH: usize = 16;

/// A package's resources, in one configuration and theme.
pub(crate) trait Source {
    fn configuration(&self) -> &Configuration;

    /// Follows references and the theme's attributes.
    fn resolve(&self, value: Value) -> Result<Value>;

    /// `path` is below `res/`.
    fn open(&self, path: &str) -> io::Result<Box<dyn Read + '_>>;
}

pub(crate) struct Package {
    theme: Theme,
    configuration: Configuration,
    res: PathBuf,
}

impl Package {
    pub(crate) fn of(cx: &dyn Context) -> Self {
        let (theme, res) = (cx.theme(), cx.application_info().code_path().join("res"));
        Self { configuration: theme.resources().configuration(), theme, res }
    }
}

impl Source for Package {
    fn configuration(&self) -> &Configuration {
        &self.configuration
    }

    fn resolve(&self, value: Value) -> Result<Value> {
        self.theme.resolve(value)
    }

    fn open(&self, path: &str) -> io::Result<Box<dyn Read + '_>> {
        Ok(Box::new(File::open(self.res.join(path))?))
    }
}

/// Reads one image, and counts what it costs.
pub(crate) struct Loader<'a> {
    pub(crate) source: &'a dyn Source,
    pub(crate) bytes: RefCell<Allowance>,
    pub(crate) segments: RefCell<Allowance>,
    pixels: RefCell<Allowance>,
    elements: RefCell<Allowance>,
    depth: Cell<usize>,
}

pub(crate) fn fault(place: impl Display, cause: impl Display) -> Error {
    Error::IllegalArgument(format!("{place}: {cause}"))
}

impl<'a> Loader<'a> {
    pub(crate) fn new(source: &'a dyn Source, limits: Limits) -> Self {
        Self {
            source,
            bytes: Allowance::new("bytes", limits.bytes).into(),
            segments: Allowance::new("segments in its paths", limits.segments).into(),
            pixels: Allowance::new("pixels", limits.pixels).into(),
            elements: Allowance::new("elements", limits.elements).into(),
            depth: Cell::new(0),
        }
    }

    /// How many pixels make a dp.
    pub(crate) fn dp(&self) -> f32 {
        self.source.configuration().density as f32 / 160.0
    }

    /// `value` has been resolved. `place` is where it was asked for.
    pub(crate) fn picture(&self, place: impl Display, value: Value) -> Result<Box<dyn Picture>> {
        match value {
            Value::Null => Ok(Box::new(tiny_skia::Color::TRANSPARENT)),
            Value::Color(color) => Ok(Box::new(brush::unpack(color))),
            Value::File(path) => {
                let (name, mut file) = self.open(&path)?;
                let own = folder_density(path.split('/').next().unwrap_or_default());
                self.read(&name, &mut file, own.map_or(1.0, |own| self.dp() * 160.0 / own as f32))
            }
            other => Err(fault(place, format_args!("it is {}, not an image", other.description()))),
        }
    }

    /// Goes by what the file holds. `scale` is how many of the screen's pixels one of its makes.
    pub(crate) fn read(
        &self,
        name: &str,
        file: &mut dyn Read,
        scale: f32,
    ) -> Result<Box<dyn Picture>> {
        if name.ends_with(".9.png") {
            return Err(fault(name, "nine-patch images are not supported"));
        }
        let bytes = self.read_bytes(name, file)?;
        if Raster::recognizes(&bytes) {
            return Ok(Box::new(Raster::new(name, bytes, scale, &mut self.pixels.borrow_mut())?));
        }
        self.with_root(name, &bytes, |root| self.element(root))
    }

    /// Reads an XML file below `res/` that is no drawable, such as a gradient.
    pub(crate) fn read_xml<T>(
        &self,
        path: &str,
        read: impl FnOnce(Element<'_>) -> Result<T>,
    ) -> Result<T> {
        let (name, mut file) = self.open(path)?;
        let bytes = self.read_bytes(&name, &mut file)?;
        self.with_root(&name, &bytes, |root| self.nested(root, read))
    }

    pub(crate) fn element(&self, element: Element<'_>) -> Result<Box<dyn Picture>> {
        self.nested(element, |element| {
            let picture = match element.name() {
                "vector" => vector::read(element),
                "shape" => shape::read(element),
                "color" => Ok(Box::new(brush::required_color(element, "color")?) as _),
                _ => containers::read(element),
            };
            effects::apply(element, picture?)
        })
    }

    fn nested<'e, T>(
        &self,
        element: Element<'e>,
        read: impl FnOnce(Element<'e>) -> Result<T>,
    ) -> Result<T> {
        let depth = self.depth.replace(self.depth.get() + 1);
        if depth == MAX_DEPTH {
            let cause = format!("drawables form a circle, or nest deeper than {MAX_DEPTH}");
            return Err(element.fault(cause));
        }
        let outcome = read(element);
        self.depth.set(depth);
        outcome
    }

    fn open(&self, path: &str) -> Result<(String, Box<dyn Read + '_>)> {
        let name = format!("res/{path}");
        let file = self.source.open(path).map_err(|cause| fault(&name, cause))?;
        Ok((name, file))
    }

    fn read_bytes(&self, name: &str, file: &mut dyn Read) -> Result<Vec<u8>> {
        let (mut bytes, mut allowance) = (Vec::new(), self.bytes.borrow_mut());
        let mut limited = file.take((allowance.left() as u64).saturating_add(1));
        limited.read_to_end(&mut bytes).map_err(|cause| fault(name, cause))?;
        allowance.take(bytes.len()).map_err(|cause| fault(name, cause))?;
        Ok(bytes)
    }

    fn with_root<T>(
        &self,
        name: &str,
        bytes: &[u8],
        read: impl FnOnce(Element<'_>) -> Result<T>,
    ) -> Result<T> {
        self.count_elements(&XmlText::decode(bytes).text).map_err(|cause| fault(name, cause))?;
        let bad_xml = |error: xml::XmlError| Error::IllegalArgument(error.to_string());
        let decoded = xml::decode(Path::new(name), bytes).map_err(bad_xml)?;
        let document = xml::parse(&decoded.report(Path::new(name))).map_err(bad_xml)?;
        read(Element::new(self, name, document.root_element()))
    }

    /// Before the parser takes memory for them.
    fn count_elements(&self, text: &str) -> Result<(), String> {
        if !text.trim_start().starts_with('<') {
            return Err("it is not PNG, JPEG, WebP or XML".to_owned());
        }
        if text.contains("<!ENTITY") {
            return Err("a drawable cannot declare entities".to_owned());
        }
        self.elements.borrow_mut().take(text.matches('<').count() - text.matches("</").count())
    }
}
