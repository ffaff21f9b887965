//! The bytes of a table's entries. Reading trusts no length, and allows one level of items.

use bindery_locale::Locale;

use super::{TableError, Variants};
use crate::plurals::Quantity;
use crate::qualifiers::Qualifiers;
use crate::screen::{Screen, Size};
use crate::value::{Unit, Value};

const NULL: u8 = 0;
const TEXT: u8 = 1;
const BOOL: u8 = 2;
const INTEGER: u8 = 3;
const FLOAT: u8 = 4;
const COLOR: u8 = 5;
const DIMENSION: u8 = 6;
const REFERENCE: u8 = 7;
const ATTRIBUTE: u8 = 8;
const FILE: u8 = 9;
const ARRAY: u8 = 10;
const PLURALS: u8 = 11;
const STYLE: u8 = 12;

const CHOICES: [Option<bool>; 3] = [None, Some(false), Some(true)];
const SIZES: [Option<Size>; 5] =
    [None, Some(Size::Small), Some(Size::Normal), Some(Size::Large), Some(Size::ExtraLarge)];

type Result<T> = std::result::Result<T, TableError>;

pub(super) struct Writer(pub(super) Vec<u8>);

impl Writer {
    pub(super) fn number(&mut self, number: u32) {
        self.0.extend(number.to_le_bytes());
    }

    /// The compiler refuses a table long before a length could overflow.
    pub(super) fn length(&mut self, length: usize) {
        self.number(length.try_into().unwrap_or(u32::MAX));
    }

    pub(super) fn text(&mut self, text: &str) {
        self.length(text.len());
        self.0.extend(text.as_bytes());
    }

    pub(super) fn variants(&mut self, variants: &Variants, with_screens: bool) {
        self.list(variants, |writer, (qualifiers, value)| {
            writer.text(&qualifiers.locale.tag());
            writer.choice(qualifiers.landscape);
            writer.choice(qualifiers.night);
            writer.number(qualifiers.density.unwrap_or(0));
            writer.number(qualifiers.version);
            if with_screens {
                writer.screen(&qualifiers.screen);
            }
            writer.value(value);
        });
    }

    fn screen(&mut self, screen: &Screen) {
        self.choice(screen.right_to_left);
        self.number(screen.smallest_width);
        self.number(screen.width);
        self.number(screen.height);
        self.byte(screen.size.map_or(0, |size| 1 + size as u8));
        self.choice(screen.long);
        self.number(screen.pixels.0);
        self.number(screen.pixels.1);
        self.byte(screen.panel).byte(screen.input);
    }

    fn choice(&mut self, choice: Option<bool>) {
        self.byte(choice.map_or(0, |flag| 1 + u8::from(flag)));
    }

    fn list<T>(&mut self, items: &[T], write: impl Fn(&mut Self, &T)) {
        self.length(items.len());
        items.iter().for_each(|item| write(self, item));
    }

    fn byte(&mut self, byte: u8) -> &mut Self {
        self.0.push(byte);
        self
    }

    fn value(&mut self, value: &Value) {
        match value {
            Value::Null => self.0.push(NULL),
            Value::Text(text) => self.byte(TEXT).text(text),
            Value::Bool(flag) => self.0.extend([BOOL, u8::from(*flag)]),
            Value::Integer(number) => self.byte(INTEGER).number(number.cast_unsigned()),
            Value::Float(number) => self.byte(FLOAT).number(number.to_bits()),
            Value::Color(color) => self.byte(COLOR).number(*color),
            Value::Dimension(size, unit) => {
                self.byte(DIMENSION).number(size.to_bits());
                self.byte(*unit as u8);
            }
            Value::Reference(key) => self.byte(REFERENCE).text(key),
            Value::Attribute(name) => self.byte(ATTRIBUTE).text(name),
            Value::File(path) => self.byte(FILE).text(path),
            Value::Array(items) => self.byte(ARRAY).list(items, Self::value),
            Value::Plurals(items) => self.byte(PLURALS).list(items, |writer, (quantity, item)| {
                writer.byte(*quantity as u8).value(item);
            }),
            Value::Style(parent, items) => {
                self.byte(STYLE).text(parent.as_deref().unwrap_or_default());
                self.list(items, |writer, (name, item)| {
                    writer.text(name);
                    writer.value(item);
                });
            }
        }
    }
}

pub(super) struct Reader<'a>(pub(super) &'a [u8]);

impl<'a> Reader<'a> {
    pub(super) fn number(&mut self) -> Result<u32> {
        let (bytes, rest) = self.0.split_first_chunk().ok_or(TableError::Damaged)?;
        self.0 = rest;
        Ok(u32::from_le_bytes(*bytes))
    }

    pub(super) fn length(&mut self) -> Result<usize> {
        self.number().map(|length| length as usize)
    }

    pub(super) fn text(&mut self) -> Result<&'a str> {
        let length = self.length()?;
        let bytes = self.0.split_off(..length).ok_or(TableError::Damaged)?;
        str::from_utf8(bytes).map_err(|_| TableError::Damaged)
    }

    pub(super) fn variants(&mut self, with_screens: bool) -> Result<Variants> {
        self.list(|reader| {
            let qualifiers = Qualifiers {
                locale: Locale::parse(reader.text()?),
                landscape: reader.one_of(&CHOICES)?,
                night: reader.one_of(&CHOICES)?,
                density: Some(reader.number()?).filter(|density| *density != 0),
                version: reader.number()?,
                screen: if with_screens { reader.screen()? } else { Screen::default() },
            };
            Ok((qualifiers, reader.value()?))
        })
    }

    fn screen(&mut self) -> Result<Screen> {
        Ok(Screen {
            right_to_left: self.one_of(&CHOICES)?,
            smallest_width: self.number()?,
            width: self.number()?,
            height: self.number()?,
            size: self.one_of(&SIZES)?,
            long: self.one_of(&CHOICES)?,
            pixels: (self.number()?, self.number()?),
            panel: self.byte()?,
            input: self.byte()?,
        })
    }

    fn byte(&mut self) -> Result<u8> {
        self.0.split_off_first().copied().ok_or(TableError::Damaged)
    }

    fn one_of<T: Copy>(&mut self, choices: &[T]) -> Result<T> {
        choices.get(usize::from(self.byte()?)).copied().ok_or(TableError::Damaged)
    }

    fn list<T>(&mut self, read: impl Fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        (0..self.length()?).map(|_| read(self)).collect()
    }

    fn value(&mut self) -> Result<Value> {
        Ok(match self.byte()? {
            ARRAY => Value::Array(self.list(Self::item)?),
            PLURALS => {
                Value::Plurals(self.list(|it| Ok((it.one_of(&Quantity::ALL)?.0, it.item()?)))?)
            }
            STYLE => {
                let parent = Some(self.text()?.to_owned()).filter(|key| !key.is_empty());
                Value::Style(parent, self.list(|it| Ok((it.text()?.to_owned(), it.item()?)))?)
            }
            tag => self.plain_value(tag)?,
        })
    }

    fn item(&mut self) -> Result<Value> {
        let tag = self.byte()?;
        self.plain_value(tag)
    }

    fn plain_value(&mut self, tag: u8) -> Result<Value> {
        Ok(match tag {
            NULL => Value::Null,
            TEXT => Value::Text(self.text()?.to_owned()),
            BOOL => Value::Bool(self.one_of(&[false, true])?),
            INTEGER => Value::Integer(self.number()?.cast_signed()),
            FLOAT => Value::Float(f32::from_bits(self.number()?)),
            COLOR => Value::Color(self.number()?),
            DIMENSION => {
                Value::Dimension(f32::from_bits(self.number()?), self.one_of(&Unit::ALL)?.0)
            }
            REFERENCE => Value::Reference(self.text()?.to_owned()),
            ATTRIBUTE => Value::Attribute(self.text()?.to_owned()),
            FILE => Value::File(self.text()?.to_owned()),
            _ => return Err(TableError::Damaged),
        })
    }
}
