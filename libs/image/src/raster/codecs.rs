//! The three decoders, behind one way to ask for a header and one for pixels.

use std::error::Error;
use std::io::Cursor;

use image_webp::WebPDecoder;
use tiny_skia::{ColorU8, Pixmap, Transform};
use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

use super::orientation;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

#[derive(Clone, Copy)]
pub(super) enum Format {
    Png,
    Jpeg,
    WebP,
}

pub(super) struct Header {
    format: Format,
    /// As it is stored.
    pub(super) width: u32,
    pub(super) height: u32,
    /// Turns a square of 1 by 1 upright.
    pub(super) orientation: Transform,
}

impl Format {
    pub(super) fn of(bytes: &[u8]) -> Option<Self> {
        match bytes {
            [0x89, b'P', b'N', b'G', ..] => Some(Self::Png),
            [0xff, 0xd8, ..] => Some(Self::Jpeg),
            [b'R', b'I', b'F', b'F', _, _, _, _, b'W', b'E', b'B', b'P', ..] => Some(Self::WebP),
            _ => None,
        }
    }
}

pub(super) fn read_header(bytes: &[u8]) -> Result<Header> {
    let format = Format::of(bytes).ok_or("it is not PNG, JPEG or WebP")?;
    let mut orientation = Transform::identity();
    let (width, height) = match format {
        Format::Png => png(bytes).read_header_info()?.size(),
        Format::Jpeg => {
            let decoder = jpeg(bytes)?;
            orientation =
                decoder.exif().and_then(|it| orientation::of_exif(it)).unwrap_or_default();
            let (width, height) = decoder.dimensions().unwrap_or_default();
            (width.try_into()?, height.try_into()?)
        }
        Format::WebP => {
            let decoder = WebPDecoder::new(Cursor::new(bytes))?;
            if decoder.is_animated() {
                return Err("animated WebP is not supported".into());
            }
            check_lossy_frames(bytes, decoder.dimensions())?;
            decoder.dimensions()
        }
    };
    Ok(Header { format, width, height, orientation })
}

/// Of an animated PNG, the first frame.
pub(super) fn decode(bytes: &[u8], header: &Header) -> Result<Pixmap> {
    let mut pixmap = Pixmap::new(header.width, header.height).ok_or("it has no pixels")?;
    let data = pixmap.data_mut();
    let channels = match header.format {
        Format::Png => {
            let frame = png(bytes).read_info()?.next_frame(data)?;
            if (frame.width, frame.height) != (header.width, header.height) {
                return Err("its first frame is not of its size".into());
            }
            frame.color_type.samples()
        }
        Format::Jpeg => {
            let mut decoder = jpeg(bytes)?;
            decoder.decode_into(data)?;
            decoder.output_colorspace().map_or(3, |space| space.num_components())
        }
        Format::WebP => {
            let mut decoder = WebPDecoder::new(Cursor::new(bytes))?;
            let channels = if decoder.has_alpha() { 4 } else { 3 };
            let length = data.len() / 4 * channels;
            decoder.read_image(&mut data[..length])?;
            channels
        }
    };
    premultiply(data, channels);
    Ok(pixmap)
}

fn png(bytes: &[u8]) -> png::Decoder<Cursor<&[u8]>> {
    let mut decoder = png::Decoder::new(Cursor::new(bytes));
    decoder.set_transformations(png::Transformations::normalize_to_color8());
    // These are compressed, and could be of any size.
    decoder.set_ignore_text_chunk(true);
    decoder.set_ignore_iccp_chunk(true);
    decoder
}

fn jpeg(bytes: &[u8]) -> Result<JpegDecoder<ZCursor<&[u8]>>> {
    let options = DecoderOptions::default().jpeg_set_out_colorspace(ColorSpace::RGB);
    let options = options.set_max_width(usize::MAX).set_max_height(usize::MAX);
    let mut decoder = JpegDecoder::new_with_options(ZCursor::new(bytes), options);
    decoder.decode_headers()?;
    Ok(decoder)
}

/// The decoder takes the memory that a lossy frame asks for before it compares that with the header.
fn check_lossy_frames(bytes: &[u8], (width, height): (u32, u32)) -> Result<()> {
    for window in bytes.windows(18) {
        // A chunk's name and length, the frame's tag, its start code and its size.
        let &[.., 0x9d, 0x01, 0x2a, w0, w1, h0, h1] = window else { continue };
        let side = |low, high| u32::from(u16::from_le_bytes([low, high]) & 0x3fff);
        if window.starts_with(b"VP8 ") && (side(w0, w1) > width || side(h0, h1) > height) {
            return Err(format!("a frame is larger than its {width}x{height} pixels").into());
        }
    }
    Ok(())
}

/// The pixels lie close together at the start, so this spreads them out from the end.
fn premultiply(data: &mut [u8], channels: usize) {
    for index in (0..data.len() / 4).rev() {
        let color = match data[index * channels..][..channels] {
            [red, green, blue, alpha] => ColorU8::from_rgba(red, green, blue, alpha),
            [red, green, blue] => ColorU8::from_rgba(red, green, blue, u8::MAX),
            [grey, alpha] => ColorU8::from_rgba(grey, grey, grey, alpha),
            ref grey => ColorU8::from_rgba(grey[0], grey[0], grey[0], u8::MAX),
        };
        let color = color.premultiply();
        data[index * 4..][..4].copy_from_slice(&[
            color.red(),
            color.green(),
            color.blue(),
            color.alpha(),
        ]);
    }
}
