//! PNG, JPEG and WebP.

use png::ColorType;

use super::{Package, art, png};

/// 16 by 16, in quarters: red and green over blue and white. The same for the lossy WebP.
pub(super) const JPEG: &[u8] = include_bytes!("quarters.jpg");
pub(super) const LOSSY: &[u8] = include_bytes!("quarters.webp");

pub(super) fn lossless() -> Vec<u8> {
    let mut bytes = Vec::new();
    let encoder = image_webp::WebPEncoder::new(&mut bytes);
    encoder.encode(&[255, 0, 0, 255, 0, 0, 255, 128], 2, 1, image_webp::ColorType::Rgba8).unwrap();
    bytes
}

fn package(bytes: Vec<u8>) -> Package {
    Package::new().file("drawable/it.png", bytes)
}

fn quarters(bytes: Vec<u8>) -> String {
    art(&package(bytes).load().unwrap().render(2, 2).unwrap())
}

#[test]
fn each_format_is_known_by_its_content_and_premultiplied() {
    let pixels = |bytes| package(bytes).render().pixels().to_vec();
    assert_eq!(pixels(lossless()), [0xffff_0000, 0x8000_0080]);
    assert_eq!(pixels(png(2, 1, ColorType::Rgb, &[1, 2, 3, 4, 5, 6])), [0xff01_0203, 0xff04_0506]);
    assert_eq!(pixels(png(2, 1, ColorType::Grayscale, &[1, 2])), [0xff01_0101, 0xff02_0202]);
    assert_eq!(pixels(png(1, 1, ColorType::GrayscaleAlpha, &[255, 64])), [0x4040_4040]);
    assert_eq!([quarters(JPEG.into()), quarters(LOSSY.into())], ["RG BW"; 2]);
}

#[test]
fn a_photograph_is_turned_upright() {
    let upright = ["RG BW", "GR WB", "WB GR", "BW RG", "RB GW", "BR WG", "WG BR", "GW RB"];
    for (orientation, expected) in (1..).zip(upright) {
        let big =
            [b"MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0".as_slice(), &[orientation, 0, 0]];
        let little =
            [b"II*\0\x08\0\0\0\x01\0\x12\x01\x03\0\x01\0\0\0".as_slice(), &[orientation, 0, 0, 0]];
        for exif in [big.concat(), little.concat()] {
            let bytes = [b"\xff\xd8\xff\xe1\0\x1eExif\0\0", exif.as_slice(), &JPEG[2..]].concat();
            assert_eq!(quarters(bytes), expected, "{orientation}");
        }
    }
}

#[test]
fn the_folder_gives_the_size() {
    for (folder, side) in [("drawable", 24), ("drawable-xxhdpi", 8), ("drawable-nodpi", 12)] {
        let file = png(12, 12, ColorType::Grayscale, &[0; 144]);
        let mut package = Package::new().file(&format!("{folder}/it.png"), file);
        package.configuration.density = 320;
        assert_eq!(package.load().unwrap().size(), Some((side, side)), "{folder}");
    }
}

#[test]
fn shrinking_takes_every_pixel_into_account() {
    let stripes = [0, 0, 0, 0, 0, 0, 0, 240].repeat(32);
    let drawable = package(png(16, 16, ColorType::Grayscale, &stripes)).load().unwrap();
    assert_eq!(drawable.render(2, 2).unwrap().pixels(), [0xff1e_1e1e; 4]);
}

#[test]
fn a_bitmap_element_tints_and_places_its_file() {
    let list = "<layer-list><item a:width='4dp' a:height='3dp'>
        <bitmap a:src='@drawable/dot' a:gravity='right' a:tint='#0f0'/></item></layer-list>";
    let dot = png(1, 1, ColorType::Grayscale, &[0]);
    assert_eq!(Package::new().file("drawable/dot.png", dot).with(list).art(), ".... ...G ....");
}
