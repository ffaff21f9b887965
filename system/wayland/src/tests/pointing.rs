use bindery_proto::view::{InputEvent, MotionAction, MotionEvent, Pointer};

use super::Rig;
use super::client::Event;

/// The last `count` numbers, which leaves out serials and times.
fn tail(event: &Event, count: usize) -> String {
    let numbers = &event.numbers[event.numbers.len() - count..];
    numbers.iter().map(i32::to_string).collect::<Vec<_>>().join(" ")
}

#[test]
fn each_finger_stays_with_the_surface_that_it_has_hit() {
    let (rig, mut client) = Rig::new(20, 10);
    client.ask("wl_seat.get_touch", &[]);
    let parent = client.open((20, 10), &[1]).surface;
    let child = client.ask("wl_compositor.create_surface", &[]);
    let link = client.ask("wl_subcompositor.get_subsurface", &[child, parent]);
    let region = client.ask("wl_compositor.create_region", &[]);
    client.send(region, "add", &[0, 0, 10, 10]);
    client.send(region, "subtract", &[0, 0, 10, 5]);
    client.send(child, "set_input_region", &[region]);
    client.send(link, "set_position", &[10, 0]);
    client.draw(child, (10, 10), &[2]);
    client.send(parent, "commit", &[]);

    let two = |action, x| {
        let event = MotionEvent { action, action_index: 1, ..MotionEvent::default() };
        InputEvent::Motion(
            event.with_pointers([Pointer::new(0, 12.0, 2.0), Pointer::new(3, x, 7.0)]),
        )
    };
    rig.touch(MotionAction::DOWN, 12.0, 2.0);
    rig.input(&two(MotionAction::POINTER_DOWN, 12.0));
    rig.input(&two(MotionAction::MOVE, 4.0));
    rig.input(&two(MotionAction::POINTER_UP, 4.0));
    rig.touch(MotionAction::CANCEL, 12.0, 2.0);
    assert_eq!(client.take("wl_touch.frame").len(), 4);
    let events = client.take_as("wl_touch", |it| tail(it, it.numbers.len().saturating_sub(2)));
    let downs = [format!("down {parent} 0 12 2"), format!("down {child} 3 2 7")];
    assert_eq!(events, [&downs[0], &downs[1], "motion -6 7", "up 3", "cancel"]);
}

#[test]
fn a_finger_is_the_pointer_of_a_client_that_takes_no_touches() {
    let (rig, mut client) = Rig::new(20, 10);
    client.ask("wl_seat.get_pointer", &[]);
    client.open((10, 10), &[1]);
    rig.touch(MotionAction::DOWN, 7.0, 3.0);
    rig.touch(MotionAction::UP, 1.0, 3.0);
    let wheel = MotionEvent {
        action: MotionAction::SCROLL,
        x: 7.0,
        scroll_y: -2.0,
        ..MotionEvent::default()
    };
    rig.input(&InputEvent::Motion(wheel));
    client.take("wl_pointer.frame");
    client.take("wl_pointer.axis_source");
    let events = client.take_as("wl_pointer", |it| {
        if it.name.ends_with("leave") { String::new() } else { tail(it, 2) }
    });
    let click = ["enter 2 3", "motion 2 3", "button 272 1", "motion -4 3", "button 272 0", "leave"];
    assert_eq!(events[..6], click);
    assert_eq!(events[6..], ["enter 2 0", "motion 2 0", "axis_discrete 0 2", "axis 0 20"]);
}
