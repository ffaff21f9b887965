//! Broken and oversized images.

use png::ColorType;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::rasters::{JPEG, LOSSY, lossless};
use super::{Package, png, vector};

#[track_caller]
fn check(package: Package, expected: &str) {
    let fault = package.fault();
    assert!(fault.contains(expected), "{fault}");
}

fn file(bytes: Vec<u8>) -> Package {
    Package::new().file("drawable/it.png", bytes)
}

fn xml(text: &str) -> Package {
    Package::new().with(text)
}

fn path(attributes: &str) -> Package {
    xml(&vector("", &format!("\n<path {attributes}/>")))
}

#[test]
fn a_size_is_refused_by_the_header_alone() {
    check(
        file(png(60_000, 50_000, ColorType::Rgba, &[])),
        "res/drawable/it.png: it is 60000x50000, so the image has 3000000000 pixels or more, and the \
         limit is 2332800",
    );
    let mut jpeg = JPEG.to_vec();
    let frame = jpeg.windows(2).position(|it| it == [0xff, 0xc0]).unwrap();
    jpeg[frame + 5..frame + 9].fill(0x40);
    check(file(jpeg), "it is 16448x16448");

    let mut frame = LOSSY[12..].to_vec();
    frame[14..18].fill(0x3f);
    let chunks = [b"WEBPVP8X\x0a\0\0\0\0\0\0\0\x0f\0\0\x0f\0\0", frame.as_slice()].concat();
    let length = u32::try_from(chunks.len()).unwrap().to_le_bytes();
    check(file([b"RIFF", &length, chunks.as_slice()].concat()), "larger than its 16x16 pixels");

    let error = file(JPEG.into()).load().unwrap().render(9000, 9000).unwrap_err().to_string();
    assert!(error.contains("9000x9000 pixels; there may be 1 to 2332800"), "{error}");
}

#[test]
fn each_limit_counts_all_the_files_of_an_image() {
    check(file(vec![0; 3 << 20]), "bytes or more, and the limit is 2097152");
    check(xml(&vector("", &"<group/>".repeat(600))), "601 elements or more, and the limit is 512");
    check(path(&format!("a:pathData='M0,0{}'", "h1".repeat(9000))), "the limit is 8192");
    let knots = "C1,9 3,-5 2,4C3,9 0,-5 1,0".repeat(200);
    check(
        path(&format!("a:strokeColor='#f00' a:strokeWidth='1e6' a:pathData='M0,0{knots}'")),
        "the limit is 8192",
    );
    let thrice =
        format!("<layer-list>{}</layer-list>", "<item a:drawable='@drawable/a'/>".repeat(3));
    let large = png(1000, 1000, ColorType::Rgba, &[]);
    check(xml(&thrice).file("drawable/a.png", large), "3000000 pixels or more");
    check(xml("<inset a:drawable='@drawable/it'/>"), "form a circle");
    let circle = "<selector><item a:color='@color/list'/></selector>";
    check(xml("<color a:color='@color/list'/>").xml("color/list.xml", circle), "form a circle");
}

#[test]
fn a_fault_names_its_file_line_and_value() {
    check(path("a:pathData='M0,0 x'"), "res/drawable/it.xml:3:1: android:pathData cannot be read");
    check(path("a:pathData='M0,0A1e300,1e300 0 1 0 1,1'"), "has 1e300; the limit is 1e7");
    check(
        path("a:pathData='M0,0h1' a:fillColor='red'"),
        "fillColor is \"red\", and must be a colour",
    );
    check(path("a:pathData='M0,0h1' a:fillColor='?attr/none'"), "fillColor: there is no ?none");
    check(xml("<vector a:width='0dp'/>"), "android:width is \"0dp\", and must be above 0");
    check(xml("<ripple />"), "<ripple> is not supported");
    check(file(b"GIF89a".into()), "it is not PNG, JPEG, WebP or XML");
    check(
        Package::new().value("drawable/it", "true"),
        "@drawable/it: it is a boolean, not an image",
    );
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_damaged_file_is_an_image_or_an_error(kind in 0..4_usize, at: usize, byte: u8, is_cut: bool) {
        let plain = png(4, 4, ColorType::Rgb, &[7; 48]);
        let mut bytes = [plain, JPEG.into(), LOSSY.into(), lossless()][kind].clone();
        let at = at % bytes.len();
        bytes[at] = byte;
        bytes.truncate(if is_cut { at } else { usize::MAX });
        if let Err(error) = file(bytes).load().and_then(|it| it.render(8, 8)) {
            prop_assert!(error.to_string().starts_with("res/drawable/it.png"), "{error}");
        }
    }
}
