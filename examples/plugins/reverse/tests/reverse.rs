//! The test takes the host's place.

use bindery_app::prelude::Intent;
use bindery_testing::System;
use plugin_reverse::PluginProxy;

#[test]
fn it_is_found_by_the_hosts_action_and_reverses_the_words() {
    let system = System::boot();
    system.install_app(env!("CARGO_MANIFEST_DIR"), env!("CARGO_BIN_EXE_plugin-reverse"));

    let intent = Intent::new().action(PluginProxy::ACTION).package("org.example.reverse");
    let binding = system.bind_service_with(&intent);
    let plugin: PluginProxy = binding.wait_for_connection();
    assert_eq!(plugin.transform("one two three").unwrap(), "three two one");
}
