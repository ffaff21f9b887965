//! Plays a tone on the sound server whose socket the system hands out.

use std::f32::consts::TAU;

use anyhow::{Context as _, Result};
use bindery_app::DeviceManager;
use futures::executor::block_on;
use futures::io::Cursor;
use pulseaudio::Client;
use pulseaudio::protocol::{ChannelMap, PlaybackStreamParams, SampleFormat, SampleSpec};

pub(crate) const PERMISSION: &str = "bindery.permission.PLAY_AUDIO";

const RATE: u16 = 48_000;
const PITCH: f32 = 880.0;

/// Returns when the tone has been played.
pub(crate) fn beep(devices: &DeviceManager) -> Result<()> {
    let list = devices.device_list()?;
    let server = list.iter().find(|it| it.permission.as_deref() == Some(PERMISSION));
    let server = server.context("No sound server runs, or hardware.sound does not name it")?;
    // Servers want a cookie of this length, even those that ask for no secret.
    let client = Client::new_unix(c"Beep", devices.connect_socket(&server.path)?, Some([0; 256]))?;

    let format = SampleFormat::Float32Le;
    let params = PlaybackStreamParams {
        sample_spec: SampleSpec { format, channels: 1, sample_rate: RATE.into() },
        channel_map: ChannelMap::mono(),
        ..PlaybackStreamParams::default()
    };
    let stream = block_on(client.create_playback_stream(params, Cursor::new(tone())))?;
    Ok(block_on(stream.play_all())?)
}

/// A fifth of a second.
fn tone() -> Vec<u8> {
    let sample = |index: u16| 0.3 * (TAU * PITCH * f32::from(index) / f32::from(RATE)).sin();
    (0..RATE / 5).map(sample).flat_map(f32::to_le_bytes).collect()
}
