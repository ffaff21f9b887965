use bindery_proto::IntentFilter;
use bindery_proto::app::i_activity_manager::BroadcastRequest;

use super::*;
use crate::manager::broadcasts::Registration;
use crate::manager::testing::{Rig, manifest};

const SET: &str = Intent::ACTION_TIME_CHANGED;
const TICK: &str = Intent::ACTION_TIME_TICK;
const SECOND: Duration = Duration::from_secs(1);

/// It is 45 s past the minute.
fn rig() -> Rig {
    let mut rig = Rig::new(&[manifest("org.a", "", "")]);
    rig.read_clocks(6_045 * SECOND, 100 * SECOND);
    rig
}

fn listen(rig: &mut Rig) {
    let registration = Registration {
        owner: rig.app("org.a"),
        package: None,
        filter: IntentFilter::new().action(TICK),
        sender_permission: None,
        exported: false,
        user: 0,
    };
    let receiver = Some(rig.binder("clock"));
    rig.event(|it, env| it.broadcasts.register_receiver(env, receiver, registration)).unwrap();
}

fn announced(rig: &mut Rig) -> Vec<String> {
    rig.announced.drain(..).map(|intent| intent.get_action().unwrap().to_owned()).collect()
}

#[test]
fn ticks_come_on_the_minute_while_somebody_listens_and_the_screen_is_on() {
    let mut rig = rig();
    assert_eq!(rig.next_timer(), None);
    listen(&mut rig);
    assert_eq!(rig.next_timer(), Some(15 * SECOND));
    rig.advance(80 * SECOND);
    assert!(rig.announced[0].has_flags(IntentFlags::RECEIVER_REGISTERED_ONLY));
    assert_eq!(announced(&mut rig), [TICK, TICK]);

    rig.event(|it, env| it.set_screen_on(env, false));
    assert_eq!(rig.next_timer(), None);
    rig.advance(600 * SECOND);
    rig.event(|it, env| it.set_screen_on(env, true));
    assert_eq!(rig.next_timer(), Some(55 * SECOND));
    rig.kill("org.a");
    rig.assert_nothing_left();
}

#[test]
fn a_step_is_announced_and_a_sleep_only_brings_a_tick() {
    let mut rig = rig();
    listen(&mut rig);
    rig.read_clocks(10 * SECOND, 100 * SECOND);
    assert_eq!(announced(&mut rig), [SET, TICK]);
    assert_eq!(rig.next_timer(), Some(50 * SECOND));

    rig.read_clocks(30 * SECOND, 100 * SECOND);
    assert_eq!(announced(&mut rig), [SET]);
    rig.read_clocks(30 * SECOND + SECOND / 2, 100 * SECOND);
    assert_eq!(announced(&mut rig), [""; 0]);
    rig.read_clocks(3_630 * SECOND, 3_700 * SECOND);
    assert_eq!(announced(&mut rig), [TICK]);
}

#[test]
fn no_app_can_send_them() {
    let mut rig = rig();
    let app = rig.app("org.a");
    for action in [SET, TICK, Intent::ACTION_TIMEZONE_CHANGED] {
        let request =
            BroadcastRequest { intent: Intent::new().action(action), ..Default::default() };
        let sent = rig.event(|it, env| it.broadcasts.broadcast_intent(env, &app, request, 0));
        assert!(sent.unwrap_err().message().contains("not allowed to send"), "{action}");
    }
}
