//! The server with clients on real sockets, in a picture of a few pixels.

mod bad_clients;
mod client;
mod clipboard;
mod pictures;
mod pointing;
mod typing;
mod windows;

use std::cell::{RefCell, RefMut};
use std::rc::Rc;

use bindery_proto::view::{InputEvent, MotionAction};

use self::client::Client;
use crate::{Screen, Server, Status};

struct Rig {
    server: Rc<RefCell<Server>>,
    screen: Screen,
    pixels: Vec<u32>,
}

impl Rig {
    fn new(width: i32, height: i32) -> (Self, Client) {
        let screen = Screen { width, height, scale: 1.0, refresh_millihertz: 60_000 };
        let server = Rc::new(RefCell::new(Server::new(screen).unwrap()));
        let rig = Self { server, screen, pixels: vec![0; screen.bounds().area()] };
        rig.server().set_focus(true);
        let client = rig.connect();
        (rig, client)
    }

    fn connect(&self) -> Client {
        Client::connect(&self.server)
    }

    fn server(&self) -> RefMut<'_, Server> {
        self.server.borrow_mut()
    }

    fn status(&self) -> Status {
        self.server().status()
    }

    fn resize(&mut self, width: i32, height: i32, scale: f32) {
        self.screen = Screen { width, height, scale, ..self.screen };
        self.pixels = vec![0; self.screen.bounds().area()];
        self.server().set_screen(self.screen);
    }

    fn paint(&mut self) {
        let mut server = self.server.borrow_mut();
        let damage = server.take_damage();
        server.paint(&mut self.pixels, damage);
    }

    /// Paints the damage, and gives the rows with each pixel's low 24 bits in hexadecimal.
    fn picture(&mut self) -> String {
        self.paint();
        let row = |row: &[u32]| {
            Vec::from_iter(row.iter().map(|it| format!("{:x}", it & 0xff_ffff))).join(" ")
        };
        let rows = self.pixels.chunks(self.screen.width.try_into().unwrap());
        rows.map(row).collect::<Vec<_>>().join(" / ")
    }

    fn input(&self, event: &InputEvent) {
        self.server().input(event, false);
    }

    fn touch(&self, action: MotionAction, x: f32, y: f32) {
        self.input(&InputEvent::motion(action, x, y));
    }

    fn tap(&self, x: f32, y: f32) {
        self.touch(MotionAction::DOWN, x, y);
        self.touch(MotionAction::UP, x, y);
    }
}
