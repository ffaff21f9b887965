use super::*;

fn start_client(system: &System, action: &str) {
    start(system, &Intent::new().component("org.test.services/.Client").unwrap().action(action));
}

fn said_by_client(system: &System) -> Vec<String> {
    said(system).iter().filter_map(|line| line.strip_prefix("client: ").map(String::from)).collect()
}

#[test]
fn a_binding_without_auto_create_waits_and_dies_with_the_service() {
    let system = boot();
    let connection = Connection::new();
    assert!(connection.bind(&system, &scripted("x"), BindFlags::empty()).unwrap());
    assert_eq!(said(&system), NOTHING);
    start(&system, &scripted("one"));
    connection.connected().ping().unwrap();
    assert_eq!(said(&system), ["create", "bind x", "start one #1"]);
    stop(&system);
    connection.expect(ConnectionEvent::DISCONNECTED);
    connection.expect(ConnectionEvent::BINDING_DIED);
    assert_eq!(said(&system), ["unbind x", "destroy"]);
}

#[test]
fn clients_of_one_intent_share_a_binder_and_the_last_one_ends_the_service() {
    let system = boot();
    let clients = ["x", "x", "y"].map(|action| Connection::to(&system, action));
    let [first, second, other] = clients.each_ref().map(Connection::connected);
    assert!(first == second && first != other);
    assert_eq!(said(&system), ["create", "bind x", "bind y"]);
    let expected: [&[&str]; 3] = [&[], &["unbind x"], &["unbind y", "destroy"]];
    for (client, expected) in clients.iter().zip(expected) {
        assert!(client.unbind(&system));
        assert_eq!(said(&system), expected);
    }
}

#[test]
fn what_on_unbind_returns_decides_about_the_next_client() {
    let system = boot();
    start(&system, &scripted("keep"));
    said(&system);
    let table: [(&str, &[&str]); 2] = [
        ("once", &["bind once", "unbind once"]),
        ("again", &["bind again", "unbind again", "rebind again", "unbind again"]),
    ];
    for (action, expected) in table {
        for _ in 0..2 {
            let connection = Connection::to(&system, action);
            connection.connected();
            system.wait_idle();
            connection.unbind(&system);
        }
        assert_eq!(said(&system), expected);
    }
}

#[test]
fn a_connection_bound_twice_hears_once_and_one_unbind_ends_both() {
    let system = boot();
    let connection = Connection::to(&system, "x");
    connection.connected();
    connection.bind(&system, &scripted("x"), BindFlags::empty()).unwrap();
    assert!(connection.unbind(&system));
    assert!(!connection.unbind(&system));
    assert_eq!(said(&system), ["create", "bind x", "unbind x", "destroy"]);
    // Events keep their order, so nothing has come between the first and this one.
    connection.bind(&system, &scripted("null"), BindFlags::AUTO_CREATE).unwrap();
    assert_eq!(connection.expect(ConnectionEvent::NULL_BINDING), None);
}

#[test]
fn a_bind_from_a_thread_without_a_looper_connects_on_the_main_thread() {
    let system = boot();
    start_client(&system, "from-thread");
    assert_eq!(said_by_client(&system), ["bound", "event, main=true"]);
}

#[test]
fn no_callback_comes_after_unbinding() {
    let system = boot();
    Connection::to(&system, "keep").connected();
    start_client(&system, "and-unbind");
    assert_eq!(said_by_client(&system), NOTHING);
}

#[test]
fn unbinding_causes_no_disconnect_and_a_kill_exactly_one() {
    let system = boot_with(&["deadline.service-restart=60min"]);
    system.install_stand_in(&manifest("org.client", r#"<activity android:name=".Main" />"#));
    system.ok(&["am", "start", "-W", "-n", "org.client/.Main"]);
    let act = |verb: &[&str]| {
        system.ok(&[&["stand-in", "org.client/.Main"], verb].concat());
        system.wait_idle();
    };
    act(&["bind-service", "-n", SCRIPTED]);
    act(&["unbind-service"]);
    act(&["bind-service", "-n", SCRIPTED]);
    kill(&system, PACKAGE);
    system.wait_idle();
    let mut callbacks = system.callbacks();
    callbacks.retain(|callback| callback.starts_with("Main.onService"));
    let expected =
        ["Main.onServiceConnected", "Main.onServiceConnected", "Main.onServiceDisconnected"];
    assert_eq!(callbacks, expected);
}

#[test]
fn a_kill_before_the_first_call_gives_an_error_and_then_a_new_connection() {
    let system = boot();
    start_client(&system, "call-late");
    system.wait_for_log("client: waiting");
    kill(&system, PACKAGE);
    system.wait_for_log("client: call answered");
    let expected = ["waiting", "call failed, dead=true", "disconnected", "call answered"];
    assert_eq!(said_by_client(&system), expected);
}

#[test]
fn an_activity_that_is_destroyed_while_bound_is_unbound_with_a_warning() {
    let system = boot();
    system.install_stand_in(&manifest("org.client", r#"<activity android:name=".Main" />"#));
    system.ok(&["am", "start", "-W", "-n", "org.client/.Main"]);
    system.ok(&["stand-in", "org.client/.Main", "bind-service", "-n", SCRIPTED]);
    assert_eq!(said(&system), ["create", "bind -"]);
    system.ok(&["stand-in", "org.client/.Main", "finish"]);
    let warning = system.wait_for_log("has leaked ServiceConnection");
    assert!(warning.message.contains(".rs:"), "no place in {warning:?}");
    assert_eq!(said(&system), ["unbind -", "destroy"]);
}

#[test]
fn a_client_s_death_unbinds_it() {
    let system = boot();
    start_client(&system, "from-thread");
    said(&system);
    kill(&system, "org.test.services:client");
    assert_eq!(said(&system), ["unbind -", "destroy"]);
}

#[test]
fn a_plain_program_that_leaves_is_unbound() {
    let system = boot();
    let socket = bindery_proto::host::Home::new(system.home()).socket();
    let program = bindery_binder::ProcessState::connect(socket).unwrap();
    let manager = program.service_manager().get_service("activity").unwrap().unwrap();
    let manager: bindery_proto::app::ActivityManagerProxy =
        bindery_binder::Interface::from_binder(manager);
    let (connection, flags) = (Connection::new(), BindFlags::AUTO_CREATE.bits());
    manager.bind_service(None, None, &scripted("x"), None, &connection.proxy, flags, 0).unwrap();
    connection.connected();
    program.disconnect();
    system.wait_for_callback("Scripted.onDestroy");
    assert_eq!(said(&system), ["create", "bind x", "unbind x", "destroy"]);
}

#[test]
fn a_thousand_binds_to_a_process_that_is_not_running_are_all_answered() {
    let system = boot();
    let connections: Vec<_> = (0..1000).map(|_| Connection::to(&system, "x")).collect();
    for connection in &connections {
        connection.connected().ping().unwrap();
    }
    assert_eq!(said(&system), ["create", "bind x"]);
}

#[test]
fn a_service_that_is_disabled_is_brought_down_though_it_is_started_and_bound() {
    let system = boot();
    start(&system, &scripted("one"));
    let connection = Connection::to(&system, "x");
    connection.connected();
    said(&system);

    system.ok(&["pm", "disable", "org.test.services/.Client"]);
    assert_eq!(said(&system), NOTHING);

    system.ok(&["pm", "disable", SCRIPTED]);
    connection.expect(ConnectionEvent::DISCONNECTED);
    connection.expect(ConnectionEvent::BINDING_DIED);
    assert_eq!(said(&system), ["unbind x", "destroy"]);
    assert!(services(&system).is_empty());
}
