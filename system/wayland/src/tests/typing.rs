use std::collections::HashMap;
use std::fs::File;
use std::io::{Read, Seek};

use bindery_proto::view::{InputEvent, InputType, KeyAction, KeyCode, KeyEvent, Rect};

use super::Rig;
use super::client::Client;

fn with_keyboard() -> (Rig, Client) {
    let (rig, mut client) = Rig::new(100, 100);
    client.ask("wl_seat.get_keyboard", &[]);
    client.open((100, 100), &[1]);
    (rig, client)
}

fn key(rig: &Rig, action: KeyAction, code: KeyCode, meta_state: i32) {
    rig.input(&InputEvent::Key(KeyEvent { action, code, meta_state, ..KeyEvent::default() }));
}

fn text(rig: &Rig, text: &str) {
    rig.input(&InputEvent::Text(text.into()));
}

/// What the presses so far type by the keymaps that came with them. Control shows as `^`.
fn typed(client: &mut Client) -> String {
    let (mut keymap, mut modifiers, mut typed) = (HashMap::new(), 0, String::new());
    for event in client.take("wl_keyboard") {
        match (&*event.name, &event.numbers[..]) {
            ("wl_keyboard.keymap", _) => keymap = parse_keymap(event.descriptor.unwrap().into()),
            ("wl_keyboard.modifiers", [_, held, ..]) => modifiers = *held,
            ("wl_keyboard.key", [_, _, key, 1]) => {
                let symbols: &Vec<String> = &keymap[key];
                let symbol = if modifiers & 1 == 0 { &symbols[0] } else { symbols.last().unwrap() };
                let number =
                    symbol.strip_prefix('U').and_then(|it| u32::from_str_radix(it, 16).ok());
                typed += if modifiers & 4 == 0 { "" } else { "^" };
                typed +=
                    &number.and_then(char::from_u32).map_or(format!("<{symbol}>"), String::from);
            }
            _ => {}
        }
    }
    typed
}

fn parse_keymap(mut file: File) -> HashMap<i32, Vec<String>> {
    let mut text = String::new();
    file.rewind().and_then(|()| file.read_to_string(&mut text)).unwrap();
    let keys = text.lines().filter_map(|line| line.strip_prefix("  key <K")?.split_once("> { [ "));
    let symbols =
        |list: &str| list.trim_end_matches(" ] };").split(", ").map(String::from).collect();
    keys.map(|(number, list)| (number.parse().unwrap(), symbols(list))).collect()
}

#[test]
fn any_text_reaches_a_client_that_has_only_keys() {
    let (rig, mut client) = with_keyboard();
    let many: String = ('一'..).take(3000).collect();
    let long = "aB".repeat(8000);
    for part in ["Grüße, Ω 😀\n", &many, "ü", &long] {
        text(&rig, part);
    }
    assert_eq!(typed(&mut client), format!("Grüße, Ω 😀<Return>{many}ü{long}"));
}

#[test]
fn a_key_with_its_text_types_once_in_any_layout() {
    let (rig, mut client) = with_keyboard();
    let stroke = |code, meta_state, texts: &[&str]| {
        for typed in texts {
            key(&rig, KeyAction::DOWN, code, meta_state);
            if !typed.is_empty() {
                text(&rig, typed);
            }
        }
        key(&rig, KeyAction::UP, code, meta_state);
    };
    // The client repeats the first itself. The second is French, and the third has Caps Lock.
    stroke(KeyCode::A, 0, &["a", "a", "a"]);
    stroke(KeyCode::DIGIT_2, 0, &["é", "é"]);
    stroke(KeyCode::B, 0, &["B"]);
    // A dead key, and its letter.
    stroke(KeyCode::LEFT_BRACKET, 0, &[""]);
    stroke(KeyCode::E, 0, &["ê"]);
    stroke(KeyCode::C, KeyEvent::META_CTRL_ON, &[""]);
    stroke(KeyCode::DEL, 0, &["", ""]);
    stroke(KeyCode::Q, 0, &[""]);
    assert_eq!(typed(&mut client), "aééBê^c<BackSpace>q");

    key(&rig, KeyAction::DOWN, KeyCode::W, 0);
    text(&rig, "w");
    assert_eq!(client.last("wl_keyboard.key")[2..], [17, 1]);
}

#[test]
fn a_text_field_describes_itself_and_takes_text() {
    let (rig, mut client) = with_keyboard();
    let field = client.ask("zwp_text_input_manager_v3.get_text_input", &[client.global("wl_seat")]);
    client.send(field, "enable", &[]);
    client.send(field, "set_content_type", &[0, 6]);
    client.send(field, "set_cursor_rectangle", &[5, 10, 0, 8]);
    assert_eq!(rig.status().editor, None);
    client.send(field, "commit", &[]);
    client.send(field, "commit", &[]);
    let editor = rig.status().editor.unwrap();
    assert_eq!((editor.input_type, editor.bounds), (InputType::EMAIL, Rect::new(5, 10, 6, 18)));

    rig.input(&InputEvent::Composing("ni".into()));
    text(&rig, "你");
    let events = client.take_as("zwp_text_input_v3", |it| it.text.clone());
    assert_eq!(events, ["enter", "done", "preedit_string ni", "done", "commit_string 你", "done"]);
    assert_eq!(typed(&mut client), "");

    rig.tap(50.0, 90.0);
    assert_eq!(rig.status().keyboard_requests, 0);
    rig.tap(50.0, 12.0);
    assert_eq!(rig.status().keyboard_requests, 1);
    rig.server().set_focus(false);
    assert_eq!(rig.status().editor, None);
}

#[test]
fn so_does_a_text_field_of_qt() {
    let (rig, mut client) = Rig::new(1, 1);
    let field = client.ask("zwp_text_input_manager_v2.get_text_input", &[client.global("wl_seat")]);
    let window = client.open((1, 1), &[1]);
    client.send(field, "enable", &[window.surface]);
    client.send(field, "set_content_type", &[0x40, 2]);
    client.send(field, "update_state", &[0, 3]);
    assert_eq!(rig.status().editor.unwrap().input_type, InputType::NUMBER_PASSWORD);
    text(&rig, "7");
    assert_eq!(client.take("zwp_text_input_v2.commit_string")[0].text, "7");
    client.send(field, "disable", &[window.surface]);
    assert_eq!(rig.status().editor, None);
}

#[test]
fn and_one_of_the_first_version() {
    let (rig, mut client) = Rig::new(1, 1);
    let window = client.open((1, 1), &[1]);
    let field = client.ask("zwp_text_input_manager_v1.create_text_input", &[]);
    client.send(field, "activate", &[client.global("wl_seat"), window.surface]);
    client.send(field, "set_content_type", &[0, 12]);
    client.send(field, "commit_state", &[5]);
    assert!(rig.status().editor.unwrap().multiline);
    text(&rig, "ls");
    let typed = client.take("zwp_text_input_v1.commit_string").remove(0);
    assert_eq!((typed.numbers, &*typed.text), (vec![5], "ls"));
    client.send(field, "deactivate", &[client.global("wl_seat")]);
    assert_eq!(rig.status().editor, None);
}
