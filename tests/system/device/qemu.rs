//! QEMU's own view of the device, for a test that runs inside it.
//!
//! A serial port of the machine leads to QEMU's monitor. A screendump goes to a file that is also
//! the machine's disk, so that the test can read it.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Read, Write};
use std::path::Path;

use serde_json::{Value, json};

use crate::harness::eventually;
use crate::harness::vm::Machine;

const SCREENDUMP: &str = "screendump";
/// The end of the tablet's axes.
const TABLET_MOST: f32 = 32767.0;

/// A machine with this graphics card, a tablet and a keyboard.
pub(super) fn machine(card: &str, driver: &'static str) -> Machine {
    let disk = format!("file={SCREENDUMP},format=raw,if=virtio,readonly=on,file.locking=off");
    Machine::default()
        .modules(&["virtio_pci", "virtio_input", "virtio_console", "virtio_blk", "evdev", "uinput"])
        .modules(&[driver])
        .arguments(&["-device", card, "-device", "virtio-tablet-pci"])
        .arguments(&["-device", "virtio-keyboard-pci", "-device", "virtio-serial-pci"])
        .arguments(&["-chardev", "socket,id=monitor,path=monitor,server=on,wait=off"])
        .arguments(&["-mon", "chardev=monitor,mode=control"])
        .arguments(&["-chardev", "socket,id=port,path=monitor"])
        .arguments(&["-device", "virtserialport,chardev=port"])
        .file(SCREENDUMP, 4 << 20)
        .arguments(&["-drive", &disk])
}

/// Rows of red, green and blue bytes.
#[derive(PartialEq)]
pub(super) struct Image {
    pub(super) size: (usize, usize),
    pub(super) bytes: Vec<u8>,
}

impl Image {
    pub(super) fn from_png(file: &Path) -> Self {
        let decoder = png::Decoder::new(BufReader::new(File::open(file).unwrap()));
        let mut reader = decoder.read_info().unwrap();
        let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
        let info = reader.next_frame(&mut bytes).unwrap();
        Self { size: (info.width as usize, info.height as usize), bytes }
    }

    /// As `0xRRGGBB`.
    pub(super) fn at(&self, (x, y): (usize, usize)) -> u32 {
        let pixel = &self.bytes[3 * (y * self.size.0 + x)..];
        u32::from_be_bytes([0, pixel[0], pixel[1], pixel[2]])
    }

    pub(super) fn is_black(&self) -> bool {
        self.bytes == vec![0; self.bytes.len()]
    }

    /// The places of the first few pixels that differ.
    pub(super) fn differences(&self, other: &Self, most: usize) -> Vec<(usize, usize)> {
        let rows = self.bytes.chunks(3 * self.size.0).zip(other.bytes.chunks(3 * self.size.0));
        let rows = rows.enumerate().filter(|(_, (one, other))| one != other);
        let places = rows.flat_map(|(y, _)| (0..self.size.0).map(move |x| (x, y)));
        places.filter(|place| self.at(*place) != other.at(*place)).take(most).collect()
    }
}

pub(super) struct Qemu(File);

impl Qemu {
    pub(super) fn connect() -> Self {
        let port = eventually(|| {
            let port = fs::read_dir("/sys/class/virtio-ports").unwrap().next();
            let name = port.ok_or("there is no port")?.unwrap().file_name();
            let port = File::options().read(true).write(true).open(Path::new("/dev").join(name));
            port.map_err(|error| error.to_string())
        });
        let qemu = Self(port);
        qemu.execute("qmp_capabilities", json!({}));
        qemu
    }

    pub(super) fn screendump(&self) -> Image {
        self.execute("screendump", json!({"filename": SCREENDUMP}));
        // The kernel forgets what it has read of a disk when that is closed.
        let mut disk = BufReader::new(File::open("/dev/vda").unwrap());
        let header: Vec<_> = disk.by_ref().lines().take(3).map(Result::unwrap).collect();
        let (width, height) = header[1].split_once(' ').unwrap();
        let size = (width.parse().unwrap(), height.parse().unwrap());
        let mut bytes = vec![0; 3 * size.0 * size.1];
        disk.read_exact(&mut bytes).unwrap();
        Image { size, bytes }
    }

    /// Clicks the middle of a pixel of a panel of that size.
    #[expect(clippy::cast_possible_truncation, reason = "the value is rounded, and small")]
    pub(super) fn tap(&self, (x, y): (usize, usize), (width, height): (usize, usize)) {
        let axis = |axis: &str, pixel: usize, pixels: usize| {
            let value = ((pixel as f32 + 0.5) / pixels as f32 * TABLET_MOST).round() as i32;
            json!({"type": "abs", "data": {"axis": axis, "value": value}})
        };
        self.send(&[axis("x", x, width), axis("y", y, height)]);
        for down in [true, false] {
            self.send(&[json!({"type": "btn", "data": {"button": "left", "down": down}})]);
        }
    }

    /// Holds these keys down together. All goes at once, so that a slow machine sees no repeat.
    pub(super) fn press(&self, keys: &[&str]) {
        let event = |name: &str, down: bool| json!({"type": "key", "data": {"key": {"type": "qcode", "data": name}, "down": down}});
        let downs = keys.iter().map(|name| event(name, true));
        self.send(
            &downs.chain(keys.iter().rev().map(|name| event(name, false))).collect::<Vec<_>>(),
        );
    }

    fn send(&self, events: &[Value]) {
        self.execute("input-send-event", json!({"events": events}));
    }

    fn execute(&self, command: &str, arguments: Value) {
        let request = format!("{}\n", json!({"execute": command, "arguments": arguments}));
        (&self.0).write_all(request.as_bytes()).unwrap();
        // The greeting and events are passed over.
        for line in BufReader::with_capacity(1, &self.0).lines() {
            let answer: Value = serde_json::from_str(&line.unwrap()).unwrap();
            assert!(answer.get("error").is_none(), "{request}: {answer}");
            if answer.get("return").is_some() {
                return;
            }
        }
        panic!("QEMU's monitor has hung up");
    }
}
