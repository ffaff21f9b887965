//! Each runs beside an honest client, which must notice nothing.

use std::fs::File;

use bindery_proto::view::{InputEvent, KeyAction, KeyCode, MotionAction};
use wayland_server::backend::protocol::ArgumentType;

use super::Rig;
use super::client::{Client, XRGB};
use crate::connection::packets::Packet;

fn beside_an_honest_client(misbehave: impl FnOnce(&mut Rig, &mut Client)) {
    let (mut rig, mut honest) = Rig::new(2, 1);
    let window = honest.open((2, 1), &[1]);
    let mut bad = rig.connect();
    misbehave(&mut rig, &mut bad);
    drop(bad);
    honest.draw(window.surface, (2, 1), &[2]);
    assert_eq!(rig.picture(), "2 2");
    assert!(!honest.is_closed);
}

#[track_caller]
fn check(error: &str, misbehave: impl Fn(&mut Client)) {
    beside_an_honest_client(|rig, client| {
        misbehave(client);
        rig.paint();
        let said = client.error();
        assert!(said.contains(error), "{said}");
    });
}

fn repeat_until_closed(client: &mut Client, mut step: impl FnMut(&mut Client)) {
    let count = (0..1_000_000).take_while(|_| {
        step(client);
        !client.is_closed
    });
    assert!(count.count() < 1_000_000);
}

fn send_words(client: &mut Client, words: &[u32]) {
    let bytes = words.iter().flat_map(|word| word.to_ne_bytes()).collect();
    client.send_raw(&Packet { bytes, descriptors: Vec::new() });
}

#[test]
fn nonsense_is_named() {
    check("there is no object 99", |client| send_words(client, &[99, 8 << 16]));
    check("there is no such request", |client| send_words(client, &[1, 8 << 16 | 7]));
    check("it has 4 bytes", |client| send_words(client, &[1, 4 << 16]));
    check("it ends within an argument", |client| send_words(client, &[1, 8 << 16]));
    check("the new id is 8193", |client| send_words(client, &[1, 12 << 16, 8193]));
    check("a string is null", |client| _ = client.send(2, "bind", &[1, 1]));
    check("a string is null", |client| {
        let window = client.toplevel();
        client.send(window.role, "set_title", &[]);
    });
    check("a buffer before there is a role", |client| {
        let surface = client.ask("wl_compositor.create_surface", &[]);
        client.ask("xdg_wm_base.get_xdg_surface", &[surface]);
        client.draw(surface, (1, 1), &[1]);
    });
    check("the parent is within the surface", |client| {
        let [a, b] = [(); 2].map(|()| client.ask("wl_compositor.create_surface", &[]));
        client.ask("wl_subcompositor.get_subsurface", &[a, b]);
        client.ask("wl_subcompositor.get_subsurface", &[b, a]);
    });
}

#[test]
fn a_pool_that_shrinks_ends_its_client() {
    check("the pool's file ends within the buffer", |client| {
        let window = client.open((2, 1), &[3]);
        let (buffer, file) = client.buffer((2, 1), XRGB, &[4]);
        client.commit(window.surface, buffer);
        file.set_len(0).unwrap();
    });
}

#[test]
fn hoards_have_limits() {
    check("more than 512 surfaces", |client| {
        repeat_until_closed(client, |client| _ = client.ask("wl_compositor.create_surface", &[]));
    });
    check("more than 16 levels", |client| {
        let mut parent = client.ask("wl_compositor.create_surface", &[]);
        repeat_until_closed(client, |client| {
            let child = client.ask("wl_compositor.create_surface", &[]);
            client.ask("wl_subcompositor.get_subsurface", &[child, parent]);
            parent = child;
        });
    });
    check("more than 128 descriptors", |client| {
        repeat_until_closed(client, |client| {
            client.send_with(1, "sync", &[], None, Some(File::open("/dev/null").unwrap().into()));
        });
    });
}

#[test]
fn a_client_that_never_reads_is_cut_off() {
    beside_an_honest_client(|rig, client| {
        client.ask("wl_seat.get_keyboard", &[]);
        client.open((1, 1), &[3]);
        let text = InputEvent::Text("aB".repeat(8000));
        for _ in 0..5 {
            rig.input(&text);
        }
        assert_eq!(rig.picture(), "1 1");
    });
}

#[test]
fn random_requests_do_no_harm() {
    const NUMBERS: [i32; 12] = [0, 0, 1, 1, 2, 3, 4, 8, 256, -1, i32::MAX, i32::MIN];
    let mut random = fastrand::Rng::with_seed(17);
    beside_an_honest_client(|rig, _| {
        for _ in 0..300 {
            let mut client = with_one_of_everything(rig);
            for _ in 0..100 {
                let mut objects = Vec::from_iter(client.interfaces.clone());
                objects.sort_by_key(|(id, _)| *id);
                let (object, interface) = *random.choice(&objects).unwrap();
                let Some(request) = random.choice(interface.requests) else { continue };
                let (mut numbers, mut wanted) = (Vec::new(), request.arg_interfaces.iter());
                for kind in request.signature {
                    match kind {
                        ArgumentType::NewId | ArgumentType::Str(_) | ArgumentType::Fd => {}
                        ArgumentType::Object(_) => {
                            let name = wanted.next().unwrap().name;
                            let fitting =
                                Vec::from_iter(objects.iter().filter(|it| it.1.name == name));
                            numbers.push(random.choice(fitting).map_or(0, |it| it.0));
                        }
                        _ => numbers.push(random.choice(NUMBERS).unwrap()),
                    }
                }
                let file = File::open("/dev/zero").unwrap().into();
                client.send_with(object, request.name, &numbers, Some("text"), Some(file));
                if request.is_destructor {
                    client.interfaces.remove(&object);
                }
                let surfaces = Vec::from_iter(
                    objects.iter().filter(|it| it.1.name == "wl_surface" && it.0 != object),
                );
                if let Some((surface, _)) = random.choice(surfaces) {
                    client.send(*surface, "commit", &[]);
                }
                rig.touch(MotionAction(random.i32(0..9)), random.f32() * 2.0, 0.0);
                rig.input(&InputEvent::key(KeyAction(random.i32(0..2)), KeyCode::TAB));
                rig.paint();
                if client.is_closed {
                    break;
                }
            }
        }
    });
}

fn with_one_of_everything(rig: &Rig) -> Client {
    let mut client = rig.connect();
    for device in ["pointer", "keyboard", "touch"] {
        client.ask(&format!("wl_seat.get_{device}"), &[]);
    }
    let window = client.open((2, 2), &[3]);
    let menu = client.popup(window, (0, 0), (2, 2));
    client.map(menu, (2, 2), &[4]);
    let child = client.ask("wl_compositor.create_surface", &[]);
    client.ask("wl_subcompositor.get_subsurface", &[child, window.surface]);
    client.ask("wp_viewporter.get_viewport", &[child]);
    client.draw(child, (2, 2), &[5]);
    client
}
