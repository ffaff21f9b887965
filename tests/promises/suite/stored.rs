//! What an app has stored under the release. `tests/stored/build` covers what the command stores.

use bindery_testing::System;
use serde_json::Value;

use crate::assert_none;
use crate::builds::Build::{Released, Today};
use crate::builds::run_errand;

const KEEPER: &str = "org.witness.keeper";
const GUEST: &str = "org.witness.guest";

/// All that outlasts a reboot, as a system that has just booted shows it.
fn kept(system: &System) -> Value {
    let packages = [KEEPER, GUEST].map(|it| system.json(&["dumpsys", "package", it, "--json"]));
    serde_json::json!({
        "packages": packages,
        "grants": system.json(&["dumpsys", "activity", "permissions", "--json"]),
        "channels": system.json(&["dumpsys", "notification", "--json"])["channels"],
    })
}

/// Today's objects may have more fields.
fn find_losses(path: &str, released: &Value, today: &Value, losses: &mut Vec<String>) {
    match (released, today) {
        (Value::Object(fields), _) => {
            for (key, value) in fields {
                find_losses(&format!("{path}.{key}"), value, &today[key], losses);
            }
        }
        (Value::Array(before), Value::Array(now)) if before.len() == now.len() => {
            for (index, (before, now)) in before.iter().zip(now).enumerate() {
                find_losses(&format!("{path}[{index}]"), before, now, losses);
            }
        }
        _ if released == today => {}
        _ => losses.push(format!("{path} was {released}, and is {today}")),
    }
}

#[test]
#[ignore = "needs a release, which .ci/promises builds"]
fn what_a_released_app_stored_opens_for_it_and_for_its_update() {
    let mut released = Released.system().boot();
    Released.install(&released, KEEPER);
    Released.install(&released, GUEST);
    for errand in ["store", "notify", "grant"] {
        run_errand(&released, KEEPER, errand, GUEST);
    }
    run_errand(&released, GUEST, "take-grant", KEEPER);
    released.ok(&["bmgr", "backupnow", KEEPER]);
    released.shutdown();
    released.reboot();
    let before = kept(&released);
    assert_eq!(before["grants"][0]["lasts"], "persisted");
    assert_eq!(before["channels"][0]["package"], KEEPER);
    released.shutdown();

    let (today, mut losses) = (Today.system().home(released.home()).boot(), Vec::new());
    find_losses("", &before, &kept(&today), &mut losses);
    assert_none(&losses);
    run_errand(&today, KEEPER, "recall", "");

    Today.install(&today, KEEPER);
    today.clear_logs();
    run_errand(&today, KEEPER, "recall", "");

    today.ok(&["pm", "clear", KEEPER]);
    today.ok(&["bmgr", "restore", KEEPER]);
    today.clear_logs();
    run_errand(&today, KEEPER, "recall", "");
}
