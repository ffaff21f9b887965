//! A client that speaks the wire from the interfaces' tables, so that it can also say what no
//! library would let it. It runs the server itself, on the test's thread.

use std::cell::RefCell;
use std::collections::{HashMap, VecDeque};
use std::fs::File;
use std::io::Write;
use std::os::fd::{AsFd, OwnedFd};
use std::os::unix::net::UnixStream;
use std::rc::Rc;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fs::{MemfdFlags, SealFlags, fcntl_add_seals, memfd_create};
use wayland_server::backend::protocol::{ArgumentType, Interface};
use wayland_server::protocol::__interfaces::WL_DISPLAY_INTERFACE;

use crate::connection::packets::Packet;
use crate::{Server, globals};

const DISPLAY: i32 = 1;
pub(super) const ARGB: i32 = 0;
pub(super) const XRGB: i32 = 1;

pub(super) struct Client {
    server: Rc<RefCell<Server>>,
    pub(super) socket: UnixStream,
    pub(super) interfaces: HashMap<i32, &'static Interface>,
    last_id: i32,
    globals: HashMap<String, i32>,
    received: Vec<u8>,
    descriptors: VecDeque<OwnedFd>,
    events: Vec<Event>,
    pub(super) is_closed: bool,
    /// Those of the pools that it makes.
    pub(super) seals: SealFlags,
}

#[derive(Debug)]
pub(super) struct Event {
    /// As `wl_touch.down`.
    pub(super) name: String,
    pub(super) object: i32,
    /// Arrays are spread out, and fixed-point numbers are cut to whole ones.
    pub(super) numbers: Vec<i32>,
    pub(super) text: String,
    pub(super) descriptor: Option<OwnedFd>,
}

#[derive(Clone, Copy)]
pub(super) struct Window {
    pub(super) surface: i32,
    pub(super) xdg: i32,
    pub(super) role: i32,
}

impl Client {
    /// It binds all that is offered.
    pub(super) fn connect(server: &Rc<RefCell<Server>>) -> Self {
        let (socket, theirs) = UnixStream::pair().unwrap();
        server.borrow_mut().add_client(theirs).unwrap();
        let mut client = Self {
            server: server.clone(),
            socket,
            interfaces: HashMap::from([(DISPLAY, &WL_DISPLAY_INTERFACE)]),
            last_id: DISPLAY,
            globals: HashMap::new(),
            received: Vec::new(),
            descriptors: VecDeque::new(),
            events: Vec::new(),
            is_closed: false,
            seals: SealFlags::empty(),
        };
        let registry = client.send(DISPLAY, "get_registry", &[]);
        for global in client.take("wl_registry.global") {
            let id = client.send_with(registry, "bind", &global.numbers, Some(&global.text), None);
            client.interfaces.insert(id, globals::interface_named(global.text.as_bytes()).unwrap());
            client.globals.insert(global.text, id);
        }
        client
    }

    pub(super) fn global(&self, name: &str) -> i32 {
        self.globals[name]
    }

    /// Sends a request to a global: `wl_compositor.create_surface`.
    pub(super) fn ask(&mut self, name: &str, numbers: &[i32]) -> i32 {
        let (global, request) = name.split_once('.').unwrap();
        self.send(self.global(global), request, numbers)
    }

    /// A new id is left out of `numbers`, and is returned.
    pub(super) fn send(&mut self, object: i32, name: &str, numbers: &[i32]) -> i32 {
        self.send_with(object, name, numbers, None, None)
    }

    pub(super) fn send_with(
        &mut self,
        object: i32,
        name: &str,
        numbers: &[i32],
        text: Option<&str>,
        descriptor: Option<OwnedFd>,
    ) -> i32 {
        let requests = self.interfaces[&object].requests;
        let opcode = requests.iter().position(|request| request.name == name).expect(name);
        let (mut numbers, mut body) = (numbers.iter(), Vec::new());
        for kind in requests[opcode].signature {
            match kind {
                ArgumentType::Fd => {}
                ArgumentType::NewId => {
                    self.last_id += 1;
                    self.interfaces
                        .extend(requests[opcode].child_interface.map(|it| (self.last_id, it)));
                    body.extend(self.last_id.to_ne_bytes());
                }
                ArgumentType::Str(_) => {
                    let text = text.map(|text| format!("{text}\0")).unwrap_or_default();
                    body.extend(u32::try_from(text.len()).unwrap().to_ne_bytes());
                    body.extend(text.bytes());
                    body.resize(body.len().next_multiple_of(4), 0);
                }
                _ => body.extend(numbers.next().expect(name).to_ne_bytes()),
            }
        }
        let header = u32::try_from((body.len() + 8) << 16 | opcode).unwrap();
        let bytes = [&object.to_ne_bytes()[..], &header.to_ne_bytes(), &body].concat();
        self.send_raw(&Packet { bytes, descriptors: descriptor.into_iter().collect() });
        self.last_id
    }

    pub(super) fn send_raw(&mut self, packet: &Packet) {
        self.is_closed |= packet.send(&self.socket).is_err();
        self.run_server();
    }

    /// Takes the events whose names begin so.
    pub(super) fn take(&mut self, prefix: &str) -> Vec<Event> {
        self.receive();
        self.events.extract_if(.., |event| event.name.starts_with(prefix)).collect()
    }

    /// The same, as each one's name without the interface, then `show`'s words for it.
    pub(super) fn take_as(&mut self, prefix: &str, show: impl Fn(&Event) -> String) -> Vec<String> {
        let line =
            |event: &Event| format!("{} {}", event.name.split_once('.').unwrap().1, show(event));
        self.take(prefix).iter().map(|event| line(event).trim_end().to_owned()).collect()
    }

    /// The numbers of the last such event.
    #[track_caller]
    pub(super) fn last(&mut self, name: &str) -> Vec<i32> {
        let last = self.take(name).into_iter().rfind(|event| event.name == name);
        last.unwrap_or_else(|| panic!("no {name} in {:?}", self.events)).numbers
    }

    /// What has ended the connection.
    #[track_caller]
    pub(super) fn error(&mut self) -> String {
        let error = self.take("wl_display.error").pop().expect("an error");
        assert!(self.is_closed);
        error.text
    }

    /// `pixels` are repeated to fill it. Also gives its file.
    pub(super) fn buffer(
        &mut self,
        (width, height): (i32, i32),
        format: i32,
        pixels: &[u32],
    ) -> (i32, File) {
        let mut file = File::from(
            memfd_create("pool", MemfdFlags::CLOEXEC | MemfdFlags::ALLOW_SEALING).unwrap(),
        );
        let count = usize::try_from(width * height).unwrap();
        let bytes: Vec<u8> =
            pixels.iter().cycle().take(count).flat_map(|it| it.to_ne_bytes()).collect();
        file.write_all(&bytes).unwrap();
        fcntl_add_seals(&file, self.seals).unwrap();
        let (shm, copy) = (self.global("wl_shm"), file.try_clone().unwrap().into());
        let pool = self.send_with(shm, "create_pool", &[width * height * 4], None, Some(copy));
        let buffer = self.send(pool, "create_buffer", &[0, width, height, width * 4, format]);
        self.send(pool, "destroy", &[]);
        (buffer, file)
    }

    /// Commits an opaque buffer.
    pub(super) fn draw(&mut self, surface: i32, size: (i32, i32), pixels: &[u32]) -> i32 {
        let (buffer, _) = self.buffer(size, XRGB, pixels);
        self.commit(surface, buffer);
        buffer
    }

    pub(super) fn commit(&mut self, surface: i32, buffer: i32) {
        self.send(surface, "attach", &[buffer, 0, 0]);
        self.send(surface, "damage", &[0, 0, i32::MAX, i32::MAX]);
        self.send(surface, "commit", &[]);
    }

    /// One that has not committed yet.
    pub(super) fn toplevel(&mut self) -> Window {
        let surface = self.ask("wl_compositor.create_surface", &[]);
        let xdg = self.ask("xdg_wm_base.get_xdg_surface", &[surface]);
        Window { surface, xdg, role: self.send(xdg, "get_toplevel", &[]) }
    }

    /// One that hangs from a point of its parent, and slides to fit.
    pub(super) fn popup(
        &mut self,
        parent: Window,
        (x, y): (i32, i32),
        (width, height): (i32, i32),
    ) -> Window {
        let positioner = self.ask("xdg_wm_base.create_positioner", &[]);
        self.send(positioner, "set_size", &[width, height]);
        self.send(positioner, "set_anchor_rect", &[x, y, 0, 0]);
        self.send(positioner, "set_gravity", &[8]);
        self.send(positioner, "set_constraint_adjustment", &[3]);
        let surface = self.ask("wl_compositor.create_surface", &[]);
        let xdg = self.ask("xdg_wm_base.get_xdg_surface", &[surface]);
        Window { surface, xdg, role: self.send(xdg, "get_popup", &[parent.xdg, positioner]) }
    }

    pub(super) fn map(&mut self, window: Window, size: (i32, i32), pixels: &[u32]) -> Window {
        self.send(window.surface, "commit", &[]);
        self.acknowledge(window);
        self.draw(window.surface, size, pixels);
        window
    }

    pub(super) fn open(&mut self, size: (i32, i32), pixels: &[u32]) -> Window {
        let window = self.toplevel();
        self.map(window, size, pixels)
    }

    pub(super) fn acknowledge(&mut self, window: Window) {
        self.receive();
        let is_its = |event: &mut Event| event.object == window.xdg;
        let last = self.events.extract_if(.., is_its).last().expect("a configure event");
        self.send(window.xdg, "ack_configure", &last.numbers);
    }

    pub(super) fn run_server(&self) {
        let mut server = self.server.borrow_mut();
        let now = Timespec::default();
        while poll(&mut [PollFd::new(&server.as_fd(), PollFlags::IN)], Some(&now)) == Ok(1) {
            server.dispatch();
        }
    }

    fn receive(&mut self) {
        loop {
            self.run_server();
            match Packet::receive(&self.socket) {
                Ok(packet) => {
                    self.received.extend(packet.bytes);
                    self.descriptors.extend(packet.descriptors);
                }
                Err(error) => {
                    break self.is_closed |= error.kind() != std::io::ErrorKind::WouldBlock;
                }
            }
        }
        let bytes = std::mem::take(&mut self.received);
        let mut words = bytes.as_chunks().0.iter().map(|word| i32::from_ne_bytes(*word));
        while let (Some(object), Some(header)) = (words.next(), words.next()) {
            let event = self.parse(object, usize::try_from(header & 0xffff).unwrap(), &mut words);
            self.events.push(event);
        }
    }

    fn parse(
        &mut self,
        object: i32,
        opcode: usize,
        words: &mut impl Iterator<Item = i32>,
    ) -> Event {
        let interface = self.interfaces[&object];
        let message = &interface.events[opcode];
        let name = format!("{}.{}", interface.name, message.name);
        let mut event =
            Event { name, object, numbers: Vec::new(), text: String::new(), descriptor: None };
        for kind in message.signature {
            if matches!(kind, ArgumentType::Fd) {
                event.descriptor = self.descriptors.pop_front();
                continue;
            }
            let word = words.next().unwrap();
            let contents = words.take(usize::try_from(word).unwrap_or(0).div_ceil(4));
            match kind {
                ArgumentType::Str(_) => {
                    let mut bytes: Vec<u8> = contents.flat_map(i32::to_ne_bytes).collect();
                    bytes.truncate(usize::try_from(word - 1).unwrap_or(0));
                    event.text = String::from_utf8(bytes).unwrap();
                }
                ArgumentType::Array => event.numbers.extend(contents),
                ArgumentType::Fixed => event.numbers.push(word / 256),
                _ => event.numbers.push(word),
            }
            if matches!(kind, ArgumentType::NewId) {
                self.interfaces.insert(word, message.child_interface.unwrap());
            }
        }
        event
    }
}
