//! The delays of a persistent app.

use super::*;
use crate::manager::Manager;

/// How many seconds the app stays down if it is killed now.
fn downtime(rig: &mut Rig) -> u64 {
    rig.kill(ONE);
    let delay = rig.next_timer().unwrap();
    rig.run_next_timer();
    delay.as_secs()
}

#[test]
fn one_that_keeps_dying_at_once_waits_longer_each_time_up_to_a_minute() {
    let persistent = r#"<application android:persistent="true">"#;
    let rig = &mut Rig::new(&[manifest(ONE, "", "").replace("<application>", persistent)]);
    rig.event(Manager::on_boot);
    rig.run();
    assert_eq!([(); 6].map(|()| downtime(rig)), [0, 1, 4, 16, 60, 60]);
    rig.advance(Duration::from_secs(60));
    assert_eq!(downtime(rig), 0);
}
