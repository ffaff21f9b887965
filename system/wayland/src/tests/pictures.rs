use bindery_proto::view::Rect;

use super::Rig;
use super::client::{ARGB, XRGB};

#[test]
fn only_the_damage_is_read_and_a_buffer_is_released_when_it_is_replaced() {
    let (mut rig, mut client) = Rig::new(3, 1);
    let window = client.open((3, 1), &[1]);
    assert_eq!(rig.picture(), "1 1 1");
    assert!(client.take("wl_buffer").is_empty() && !rig.status().is_damaged);

    let (buffer, _) = client.buffer((3, 1), XRGB, &[2]);
    client.send(window.surface, "attach", &[buffer, 0, 0]);
    client.send(window.surface, "damage_buffer", &[1, 0, 1, 1]);
    client.send(window.surface, "frame", &[]);
    assert!(!rig.status().wants_frame);
    client.send(window.surface, "commit", &[]);
    assert_eq!(rig.picture(), "1 2 1");
    assert_eq!(client.take("wl_buffer.release").len(), 1);

    assert!(rig.status().wants_frame && client.take("wl_callback").is_empty());
    rig.server().finish_frame(7_000_000);
    assert_eq!(client.last("wl_callback.done"), [7]);

    client.commit(window.surface, buffer);
    assert!(client.take("wl_buffer").is_empty());
    client.send(buffer, "destroy", &[]);
    assert_eq!(rig.picture(), "2 2 2");
}

#[test]
fn each_transform_is_undone() {
    let (mut rig, mut client) = Rig::new(3, 2);
    let window = client.open((3, 2), &[0]);
    // What a client stores when it has flipped the picture, and then turned it counter-clockwise.
    let buffers = [
        [1, 2, 3, 4, 5, 6],
        [3, 6, 2, 5, 1, 4],
        [6, 5, 4, 3, 2, 1],
        [4, 1, 5, 2, 6, 3],
        [3, 2, 1, 6, 5, 4],
        [1, 4, 2, 5, 3, 6],
        [4, 5, 6, 1, 2, 3],
        [6, 3, 5, 2, 4, 1],
    ];
    for (transform, pixels) in (0..).zip(buffers) {
        client.send(window.surface, "set_buffer_transform", &[transform]);
        client.draw(window.surface, if transform % 2 == 0 { (3, 2) } else { (2, 3) }, &pixels);
        assert_eq!(rig.picture(), "1 2 3 / 4 5 6", "{transform}");
    }
}

#[test]
fn a_buffer_at_the_outputs_scale_is_copied_as_it_is() {
    let (mut rig, mut client) = Rig::new(4, 2);
    let window = client.open((2, 1), &[0x10, 0x50]);
    client.ask("wp_fractional_scale_manager_v1.get_fractional_scale", &[window.surface]);
    rig.resize(4, 2, 2.0);
    assert_eq!(client.last("wl_output.scale"), [2]);
    client.acknowledge(window);
    client.send(window.surface, "commit", &[]);
    assert_eq!(rig.picture(), "10 20 40 50 / 10 20 40 50");
    client.send(window.surface, "set_buffer_scale", &[2]);
    client.draw(window.surface, (4, 2), &[1, 9, 3]);
    assert_eq!(rig.picture(), "1 9 3 1 / 9 3 1 9");

    rig.resize(3, 3, 1.5);
    assert_eq!(client.last("wp_fractional_scale_v1.preferred_scale"), [180]);
    assert_eq!(client.last("xdg_toplevel.configure")[..2], [2, 2]);
    client.acknowledge(window);
    let viewport = client.ask("wp_viewporter.get_viewport", &[window.surface]);
    client.send(viewport, "set_destination", &[2, 2]);
    client.send(window.surface, "set_buffer_scale", &[1]);
    client.draw(window.surface, (3, 3), &[1, 9]);
    assert_eq!(rig.picture(), "1 9 1 / 9 1 9 / 1 9 1");
}

#[test]
fn a_viewport_crops_with_no_trace_of_what_is_cut_off() {
    let (mut rig, mut client) = Rig::new(4, 1);
    let window = client.open((4, 1), &[0xff, 5, 0xff, 0xff]);
    let viewport = client.ask("wp_viewporter.get_viewport", &[window.surface]);
    client.send(viewport, "set_source", &[256, 0, 256, 256]);
    client.send(viewport, "set_destination", &[4, 1]);
    client.send(window.surface, "commit", &[]);
    assert_eq!(rig.picture(), "5 5 5 5");

    client.send(viewport, "set_source", &[1024, 0, 256, 256]);
    client.send(window.surface, "commit", &[]);
    assert_eq!(client.error(), "the source is 1x1 at 4,0 of 4x1");
}

#[test]
fn a_subsurface_waits_for_its_parent_unless_it_is_desynchronized() {
    let (mut rig, mut client) = Rig::new(3, 1);
    let parent = client.open((3, 1), &[0x80]).surface;
    let child = client.ask("wl_compositor.create_surface", &[]);
    let link = client.ask("wl_subcompositor.get_subsurface", &[child, parent]);
    client.send(link, "set_position", &[1, 0]);
    client.draw(child, (1, 1), &[2]);
    assert_eq!(rig.picture(), "80 80 80");
    client.send(parent, "commit", &[]);
    assert_eq!(rig.picture(), "80 2 80");

    client.draw(child, (1, 1), &[3]);
    client.send(link, "set_desync", &[]);
    assert_eq!(rig.server().take_damage(), Rect::new(1, 0, 2, 1));
    let (half_clear, _) = client.buffer((2, 1), ARGB, &[0x8000_0001]);
    client.commit(child, half_clear);
    assert_eq!(rig.picture(), "80 40 40");

    client.send(link, "place_below", &[parent]);
    assert_eq!(rig.picture(), "80 40 40");
    client.send(parent, "commit", &[]);
    assert_eq!(rig.picture(), "80 80 80");
    client.send(link, "place_above", &[parent]);
    client.send(parent, "commit", &[]);
    assert_eq!(rig.picture(), "80 40 40");
    client.send(link, "destroy", &[]);
    assert_eq!(rig.picture(), "80 80 80");
}

#[test]
fn a_sealed_buffer_that_is_the_whole_picture_is_lent_and_released_only_afterwards() {
    let (rig, mut client) = Rig::new(256, 256);
    let window = client.open((256, 256), &[1]);
    assert!(rig.server().borrow_picture().is_none());
    client.seals = rustix::fs::SealFlags::SHRINK;
    let lent = client.draw(window.surface, (256, 256), &[2]);
    let loan = rig.server().borrow_picture().unwrap();
    let mut pixel = [0; 4];
    loan.memory.read_at(loan.offset.try_into().unwrap(), &mut pixel).unwrap();
    assert_eq!(u32::from_ne_bytes(pixel), 2);

    client.take("wl_buffer");
    client.draw(window.surface, (256, 256), &[3]);
    assert!(client.take("wl_buffer").is_empty());
    rig.server().give_back(vec![loan]);
    assert_eq!(client.take("wl_buffer.release")[0].object, lent);

    let menu = client.popup(window, (0, 0), (1, 1));
    client.map(menu, (1, 1), &[4]);
    assert!(rig.server().borrow_picture().is_none());
}

#[test]
fn a_commit_without_damage_gets_a_lent_buffer_back() {
    let (rig, mut client) = Rig::new(256, 256);
    client.seals = rustix::fs::SealFlags::SHRINK;
    let window = client.open((256, 256), &[1]);
    let next = client.draw(window.surface, (256, 256), &[1]);
    client.draw(window.surface, (256, 256), &[1]);
    rig.server().take_damage();
    let _loan = rig.server().borrow_picture().unwrap();
    client.send(window.surface, "attach", &[next, 0, 0]);
    client.send(window.surface, "commit", &[]);
    client.run_server();
    assert!(rig.status().is_damaged);
}

#[test]
fn frame_callbacks_that_would_wait_for_ever_are_answered() {
    let (rig, mut client) = Rig::new(1, 1);
    let window = client.open((1, 1), &[1]);
    client.take("wl_callback");
    let unused = client.ask("wl_compositor.create_surface", &[]);
    client.send(unused, "frame", &[]);
    client.send(unused, "destroy", &[]);
    client.run_server();
    rig.server().finish_frame(0);
    assert_eq!(client.take("wl_callback.done").len(), 1);

    for _ in 0..crate::limits::FRAME_CALLBACKS + 3 {
        client.send(window.surface, "frame", &[]);
        client.send(window.surface, "commit", &[]);
    }
    assert_eq!(client.take("wl_callback.done").len(), 3);
}
