use std::fs::File;
use std::io::{self, PipeReader, Read, Write};

use super::Rig;
use super::client::Client;

const TEXT: &str = "text/plain;charset=utf-8";

fn open(client: &mut Client) -> i32 {
    client.open((1, 1), &[1]);
    client.ask("wl_data_device_manager.get_data_device", &[client.global("wl_seat")])
}

fn begin_paste(client: &mut Client, kind: &str) -> PipeReader {
    let offer = client.last("wl_data_device.selection")[0];
    let (reader, writer) = io::pipe().unwrap();
    client.send_with(offer, "receive", &[], Some(kind), Some(writer.into()));
    reader
}

fn answer(client: &mut Client, kind: &str, data: &str) {
    let request = client.take("wl_data_source.send").remove(0);
    assert_eq!(request.text, kind);
    File::from(request.descriptor.unwrap()).write_all(data.as_bytes()).unwrap();
    client.run_server();
}

#[test]
fn clients_share_any_type_and_the_text_outlasts_its_source() {
    let (rig, mut copier) = Rig::new(1, 1);
    let device = open(&mut copier);
    let source = copier.ask("wl_data_device_manager.create_data_source", &[]);
    for kind in ["text/html", TEXT] {
        copier.send_with(source, "offer", &[], Some(kind), None);
    }
    copier.send(device, "set_selection", &[source, 0]);
    answer(&mut copier, TEXT, "bold");
    assert_eq!(rig.server().take_copied().unwrap(), "bold");

    let mut paster = rig.connect();
    open(&mut paster);
    let pipe = begin_paste(&mut paster, "text/html");
    answer(&mut copier, "text/html", "<b>bold</b>");
    assert_eq!(io::read_to_string(pipe).unwrap(), "<b>bold</b>");
    drop(copier);
    assert_eq!(io::read_to_string(begin_paste(&mut paster, TEXT)).unwrap(), "bold");
}

#[test]
fn a_long_text_from_the_system_is_pasted_as_the_client_reads() {
    let (rig, mut client) = Rig::new(1, 1);
    open(&mut client);
    let text = "é".repeat(200_000);
    rig.server().set_clipboard(Some(&text));
    let (mut pipe, mut pasted) = (begin_paste(&mut client, TEXT), Vec::new());
    while (&mut pipe).take(4096).read_to_end(&mut pasted).unwrap() > 0 {
        client.run_server();
    }
    assert!(pasted == text.as_bytes());
}
