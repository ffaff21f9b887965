//! Pictures of the screen, and the files that a test holds them to.

use std::fs::{self, File};
use std::io::{self, BufReader};
use std::path::Path;
use std::{env, fmt};

use bindery_binder::Interface;
use bindery_proto::view::{DisplayProxy, Rect};
use png::{ColorType, Transformations};

use crate::system::patient_calls;
use crate::{Comparison, System};

/// With a value, the expected pictures are written and not compared.
const UPDATE_VARIABLE: &str = "BINDERY_UPDATE_SCREENSHOTS";

/// The pixels of a screen.
#[derive(Clone, PartialEq, Eq)]
pub struct Screenshot {
    pub(crate) width: u16,
    pub(crate) height: u16,
    /// Red, green and blue, in rows from the top.
    pub(crate) pixels: Vec<[u8; 3]>,
}

impl Screenshot {
    /// Reads a PNG file. Transparency is dropped.
    pub fn load(path: impl AsRef<Path>) -> io::Result<Self> {
        let mut decoder = png::Decoder::new(BufReader::new(File::open(path)?));
        decoder.set_transformations(Transformations::normalize_to_color8());
        let mut reader = decoder.read_info()?;
        let side = |pixels: u32| u16::try_from(pixels).map_err(io::Error::other);
        let (width, height) = (side(reader.info().width)?, side(reader.info().height)?);
        let mut bytes = vec![0; reader.output_buffer_size().unwrap_or_default()];
        let samples = reader.next_frame(&mut bytes)?.color_type.samples();
        let pixels = bytes.chunks_exact(samples).map(|pixel| match *pixel {
            [red, green, blue, ..] => [red, green, blue],
            _ => [pixel[0]; 3],
        });
        Ok(Self { width, height, pixels: pixels.collect() })
    }

    /// Writes a PNG file, and makes its folder.
    pub fn save(&self, path: impl AsRef<Path>) -> io::Result<()> {
        path.as_ref().parent().map_or(Ok(()), fs::create_dir_all)?;
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, self.width.into(), self.height.into());
        encoder.set_color(ColorType::Rgb);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(self.pixels.as_flattened())?;
        writer.finish()?;
        fs::write(path, bytes)
    }

    /// All of it, from 0, 0.
    pub fn bounds(&self) -> Rect {
        Rect::of_size(self.width.into(), self.height.into())
    }

    /// The colour at a place within its bounds, as `0xRRGGBB`.
    #[track_caller]
    pub fn pixel(&self, x: i32, y: i32) -> u32 {
        assert!(self.bounds().contains(x as f32, y as f32), "{x},{y} is outside {self:?}");
        let index = y.unsigned_abs() as usize * usize::from(self.width) + x.unsigned_abs() as usize;
        let [red, green, blue] = self.pixels[index];
        u32::from_be_bytes([0, red, green, blue])
    }

    /// Holds it to the picture in `expected`, such as `tests/screens/home.png`. If they differ, it
    /// writes `home.actual.png` and `home.difference.png` beside that, and fails. While the variable
    /// `BINDERY_UPDATE_SCREENSHOTS` has a value, it writes `expected` in place of failing.
    #[track_caller]
    pub fn assert_matches(&self, expected: impl AsRef<Path>, comparison: &Comparison) {
        let updates = env::var_os(UPDATE_VARIABLE).is_some_and(|value| !value.is_empty());
        let expected = expected.as_ref();
        match self.check(expected, comparison, updates) {
            Ok(None) => {}
            Ok(Some(message)) => panic!(
                "{message}\nIf the screen is right, run the test with {UPDATE_VARIABLE}=1 to keep it."
            ),
            Err(error) => panic!("{}: {error}", expected.display()),
        }
    }

    /// Gives what is wrong.
    fn check(&self, path: &Path, how: &Comparison, updates: bool) -> io::Result<Option<String>> {
        let actual = path.with_extension("actual.png");
        let marked = path.with_extension("difference.png");
        // Those of an earlier failure.
        let _ = (fs::remove_file(&actual), fs::remove_file(&marked));
        let difference = match Self::load(path) {
            Ok(expected) => match how.difference(&expected, self) {
                None => return Ok(None),
                difference => difference,
            },
            Err(error) if updates || error.kind() == io::ErrorKind::NotFound => None,
            Err(error) => return Err(error),
        };
        if updates {
            return self.save(path).map(|()| None);
        }
        self.save(&actual)?;
        let files = format!("  expected:   {}\n  actual:     {}", path.display(), actual.display());
        let Some(difference) = difference else {
            return Ok(Some(format!("There is no expected picture yet.\n{files}")));
        };
        difference.picture.save(&marked)?;
        Ok(Some(format!("{difference}\n{files}\n  difference: {}", marked.display())))
    }
}

impl fmt::Debug for Screenshot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "a screenshot of {}x{}", self.width, self.height)
    }
}

impl System {
    /// The screen, once the system is idle.
    #[track_caller]
    pub fn screenshot(&self) -> Screenshot {
        let display: DisplayProxy = self.service(DisplayProxy::SERVICE_NAME);
        // Some windows are drawn only while somebody watches.
        let frames = display.watch().expect("a running system").with_options(patient_calls());
        self.wait_idle();
        let frame = frames.next_frame(0).expect("a frame");
        let side = |pixels: i32| u16::try_from(pixels).expect("the side of a screen");
        let (width, height) = (side(frame.width), side(frame.height));
        let mut bytes = vec![0; 4 * usize::from(width) * usize::from(height)];
        frame.pixels.read_at(0, &mut bytes).expect("a whole frame");
        let pixels = bytes.as_chunks().0.iter().map(|pixel| {
            let [_, red, green, blue] = u32::from_ne_bytes(*pixel).to_be_bytes();
            [red, green, blue]
        });
        Screenshot { width, height, pixels: pixels.collect() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn grey_but(marks: &[(usize, usize, u8)]) -> Screenshot {
        let mut pixels = vec![[100; 3]; 100 * 80];
        for &(x, y, red) in marks {
            pixels[y * 100 + x][0] = red;
        }
        Screenshot { width: 100, height: 80, pixels }
    }

    #[test]
    fn a_difference_says_how_much_and_where_and_keeps_to_the_comparison() {
        let (expected, exact) = (grey_but(&[]), Comparison::new());
        let actual = grey_but(&[(3, 4, 103), (5, 6, 103), (90, 70, 200)]);
        assert_eq!(
            exact.difference(&expected, &actual).unwrap().to_string(),
            "3 of 8000 pixels differ, by up to 100 of 255 (0 may, by more than 0):\n  \
             2 in 3x3 at 3,4; the first is #676464 and should be #646464\n  \
             1 in 1x1 at 90,70; the first is #c86464 and should be #646464"
        );
        let count = |how: Comparison| how.difference(&expected, &actual).map(|it| it.pixels);
        assert_eq!(count(Comparison::new().tolerance(2)), Some(3));
        assert_eq!(count(Comparison::new().tolerance(3)), Some(1));
        assert_eq!(count(Comparison::new().ignore(Rect::new(90, 70, 91, 71))), Some(2));
        assert_eq!(count(Comparison::new().allow_pixels(2)), Some(3));
        assert_eq!(count(Comparison::new().allow_pixels(3)), None);

        let turned = Screenshot { width: 80, height: 100, ..grey_but(&[]) };
        let message = exact.allow_pixels(9999).difference(&expected, &turned).unwrap().to_string();
        assert_eq!(message, "The screen is 80x100, and should be 100x80.");
    }

    #[test]
    fn a_failure_leaves_pictures_and_an_update_takes_them_away() {
        let folder = tempfile::tempdir().unwrap();
        let file = |name| folder.path().join("screens").join(name);
        let (first, second) = (grey_but(&[]), grey_but(&[(1, 2, 0)]));
        let check = |screen: &Screenshot, updates| {
            screen.check(&file("a.png"), &Comparison::new(), updates).unwrap()
        };
        assert!(check(&first, false).unwrap().starts_with("There is no expected picture"));
        assert_eq!((check(&first, true), check(&first, false)), (None, None));

        assert!(check(&second, false).unwrap().ends_with("a.difference.png"));
        assert_eq!(Screenshot::load(file("a.png")).unwrap(), first);
        assert_eq!(Screenshot::load(file("a.actual.png")).unwrap(), second);
        assert_eq!(Screenshot::load(file("a.difference.png")).unwrap().pixel(1, 2), 0xff_0000);
        assert_eq!((check(&second, true), check(&second, false)), (None, None));
        assert_eq!(fs::read_dir(file("")).unwrap().count(), 1);
    }
}
