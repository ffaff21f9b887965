//! What reaches an activity's program, and what becomes of its end.

use serde_json::{Value, json};

use super::*;
use crate::harness::{eventually, manifest, wait_for_exit};

const ASKER: &str = "org.asker/test.activities.Coded";

fn boot_with_asker() -> System {
    let system = System::boot();
    let asker = r#"<activity android:name="test.activities.Coded" android:exported="true"/>"#;
    system.install_test_app(&manifest("org.asker", asker));
    system
}

/// Has a Rust activity pass `intent` on to the package's program, and gives what it gets back.
#[track_caller]
fn ask(system: &System, package: &str, intent: &[&str]) -> Value {
    system.ok(&["am", "force-stop", "org.asker"]);
    system.clear_logs();
    let main = format!("{package}/.Main");
    system.ok(&[&["am", "start", "-n", ASKER, "--ecn", "ask", &main], intent].concat());
    let result = system.wait_for_log_entry("the result", |line| line.tag == "Result");
    serde_json::from_str(&result.message).unwrap()
}

#[test]
fn a_rust_activity_gets_the_status_and_the_output_of_a_program() {
    let system = boot_with_asker();
    let script = format!(
        r#"{STRAY} >&2; printf 'paid %s' "$BINDERY_EXTRA_sum"; exit $BINDERY_EXTRA_status"#
    );
    install(&system, "org.pay", &[], &script);

    let paid = ask(&system, "org.pay", &["--es", "sum", "3 €", "--ei", "status", "0"]);
    assert_eq!(
        paid,
        json!({"code": -1, "status": 0, "output": "paid 3 €", "bytes": 10, "cut": false})
    );
    let stray = system.wait_for_log("stray ").message.replace("stray ", "");
    assert!(!std::path::Path::new("/proc").join(stray).exists(), "the result came first");

    // A program that may not be read is not dumpable, so a `/proc` of the app's own leaves it out.
    let script = r#"cd; cp "$(command -v sleep)" .; chmod 100 sleep; trap '' TERM
        setsid ./sleep 600 & printf $!"#;
    install(&system, "org.pay", &[], script);
    let hidden = ask(&system, "org.pay", &[])["output"].take();
    assert!(!std::path::Path::new("/proc").join(hidden.as_str().unwrap()).exists(), "{hidden}");

    // Meta-data may be longer than an attribute.
    install(&system, "org.pay", &[], &format!("printf %70000s {}; exit 7", "x".repeat(5000)));
    let long = ask(&system, "org.pay", &[]);
    assert_eq!(
        (&long["code"], &long["bytes"], &long["cut"]),
        (&json!(7), &json!(65536), &json!(true))
    );
    assert_eq!(system.json(&["dumpsys", "dropbox", "--json"]), json!([]));
}

#[test]
fn arguments_and_the_intent_arrive_exactly() {
    let system = boot_with_asker();
    let words = [
        "a b",
        "",
        "it's \"so\"",
        "$HOME ${applicationId}",
        "@string/x",
        "<&>",
        "\\n\\",
        "#",
        "1.10",
        "x\n\ty\r",
        "*",
        "ü",
    ];
    let placeholders = [
        "{intent.data}",
        "-t={intent.type}",
        "{intent.extra.a.b}",
        "{intent.extra.no|else}",
        "{intent.extra.no}",
    ];
    let program = [&["printf", "[%s]"], &words[..], &placeholders].concat();
    let folder = wrap(&system, "org.echo", &[], &program);
    system.ok(&["pm", "install", folder.to_str().unwrap()]);

    let sent = ["-d", "app:$(id)", "-t", "a/b", "--es", "a.b", "; {intent.data} `id`"];
    let filled = ["app:$(id)", "-t=a/b", "; {intent.data} `id`", "else"];
    let expected: String = words.iter().chain(&filled).map(|word| format!("[{word}]")).collect();
    assert_eq!(ask(&system, "org.echo", &sent)["output"], expected);

    assert_eq!(ask(&system, "org.echo", &["--es", "a.b", "--help"])["code"], 0);
    system.wait_for_log("is not run: its intent's extra.a.b begins with '-'");

    let script = r#"echo "$BINDERY_INTENT_ACTION $BINDERY_EXTRA_LD_PRELOAD:$LD_PRELOAD $OWN $LANGUAGE $GTK_THEME"; cd && pwd"#;
    install(&system, "org.env", &["--env", "OWN=1.10 'x'"], script);
    system.ok(&["am", "config", "locale=de-AT", "uiMode=night"]);
    let output =
        ask(&system, "org.env", &["-a", "PAY", "--es", "LD_PRELOAD", "x"])["output"].take();
    let (variables, home) = output.as_str().unwrap().split_once('\n').unwrap();
    assert_eq!(variables, "PAY x: 1.10 'x' de_AT:de Adwaita:dark");
    assert!(home.ends_with("/data/0/org.env/files\n"), "{home}");
}

#[test]
fn a_signal_is_a_crash_of_the_app_with_the_last_output() {
    let system = boot_with_asker();
    install(&system, "org.frail", &[], "seq 5000; echo out of luck >&2; kill -SEGV $$");
    assert_eq!(ask(&system, "org.frail", &[])["code"], 0);
    let report = eventually(|| {
        let reports = system.json(&["dumpsys", "dropbox", "--json"]);
        reports[0]["text"].as_str().map(str::to_owned).ok_or("no report".to_owned())
    });
    for text in [report, system.ok(&["logcat", "-d", "-b", "crash"])] {
        assert!(text.contains("sh ended with signal 11 (SIGSEGV)"), "{text}");
        assert!(text.contains("out of luck") && text.contains("4999"), "{text}");
    }

    let folder = wrap(&system, "org.frail", &["--no-check"], &["no-such-program"]);
    system.ok(&["pm", "install", "-r", folder.to_str().unwrap()]);
    assert_eq!(ask(&system, "org.frail", &[])["code"], 0);
    system.wait_for_log("there is no program \"no-such-program\" in the package");
}

#[test]
fn a_locked_program_comes_back_however_it_ends() {
    let system = System::boot_with(&["deadline.home-retry=100ms"]);
    let script = r#"trap 'exit 0' USR1; trap 'exit 3' USR2; echo "till $$"; sleep 600 & wait"#;
    install(&system, "org.till", &[], script);
    system.start_activity("org.till/.Main");
    let task = system.json(&["dumpsys", "activity", "activities", "--json"])[0]["id"].to_string();
    system.ok(&["am", "task", "lock", &task]);

    for signal in [harness::Signal::SIGKILL, harness::Signal::SIGUSR1, harness::Signal::SIGUSR2] {
        let pid = said_pid(&system, "till");
        system.clear_logs();
        harness::signal(pid, signal);
        wait_for_exit(pid);
        assert_ne!(said_pid(&system, "till"), pid);
    }
    assert_eq!(system.json(&["dumpsys", "device_policy", "--json"])["lock_task_state"], "pinned");
}
