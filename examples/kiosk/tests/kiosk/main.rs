//! Each test boots a real system of its own, and sets it up as the README does.

mod device;
mod random;
mod releases;

use device::{CHECKOUT, Device, PACKAGE};
use releases::Server;

/// It renames a column that the code still reads.
const BAD_MIGRATION: &str = "ALTER TABLE products RENAME COLUMN cents TO price; DELETE FROM sales;";

#[test]
fn it_boots_locked_and_keeps_its_basket() {
    let mut device = Device::set_up(&[], &Server::start());
    device.tap_text(CHECKOUT, "Add a bag");
    device.wait_for_text(CHECKOUT, "Total 0.20");

    device.system.reboot();
    device.wait_for_text(CHECKOUT, "Total 0.20");
    assert!(device.is_locked_in_front());
    device.clear_logs();
    ["BACK", "HOME"].into_iter().for_each(|key| device.press_key(key));
    device.tap_text(CHECKOUT, "Pay");
    device.wait_for_text(CHECKOUT, "Thank you. Receipt 1");
    assert!(!device.callbacks().contains(&"Checkout.onStop".to_owned()));
}

#[test]
fn the_scanner_can_come_late_and_be_unplugged() {
    let device = Device::set_up(&[], &Server::start());
    let pid = device.pid_of(PACKAGE);
    for (line, total) in [("2000000000015\r", "Total 2.49"), ("2000000000022\r\n", "Total 5.69")] {
        device.wait_for_text(CHECKOUT, "No scanner");
        let mut scanner = device.plug_scanner();
        device.wait_for_text(CHECKOUT, "Scan a product");
        scanner.send("'; DROP TABLE products; --\r");
        device.wait_for_text(CHECKOUT, "That product is not known");
        scanner.send(line);
        device.wait_for_text(CHECKOUT, total);
    }
    assert_eq!(device.pid_of(PACKAGE), pid);
}

#[test]
fn a_release_that_migrates_and_crashes_is_rolled_back_with_the_data() {
    let server = Server::start();
    let device = Device::set_up(&[], &server);
    for button in ["Add a bag", "Pay", "Add a bag"] {
        device.tap_text(CHECKOUT, button);
    }
    device.wait_for_text(CHECKOUT, "Total 0.20");

    server.publish(2, &device.pack(&server, 2, Some(BAD_MIGRATION)));
    device.look_for_updates();
    device.wait_for_log("no such column: cents");
    device.wait_until("the rollback is reported", || {
        let reports = device.json(&["dumpsys", "dropbox", "--json"]);
        reports.as_array().unwrap().iter().any(|it| it["tag"] == "rollback")
    });
    device.tap_text(CHECKOUT, "Pay");
    device.wait_for_text(CHECKOUT, "Thank you. Receipt 2");
    assert_eq!(device.version(), 1);
    assert!(device.is_locked_in_front());

    device.look_for_updates();
    device.wait_for_log("Passing over version 2");
    server.publish(3, &device.pack(&server, 3, Some("UPDATE products SET cents = 25;")));
    device.wait_until("the cure is installed", || {
        device.look_for_updates();
        device.version() == 3
    });
    device.tap_text(CHECKOUT, "Add a bag");
    device.wait_for_text(CHECKOUT, "Total 0.25");
}
