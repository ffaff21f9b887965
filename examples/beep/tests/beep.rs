//! The app plays on a real PulseAudio server of the test's own, whose speaker is a pipe.

use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::thread;

use bindery_testing::System;

const MAIN: &str = "org.example.beep/.Main";
const DIALOG: &str = "bindery.launcher/.GrantPermissions";

struct Server(Child);

impl Server {
    fn start(folder: &Path) -> std::io::Result<Self> {
        let path = folder.display();
        let speaker = format!("file={path}/speaker format=s16le rate=48000 channels=1");
        let mut server = Command::new("pulseaudio")
            .args(["-n", "--exit-idle-time=-1", "--log-target=stderr", "--log-level=info"])
            .arg(format!("--load=module-pipe-sink {speaker} use_system_clock_for_timing=yes"))
            .arg(format!(
                "--load=module-native-protocol-unix auth-anonymous=1 socket={path}/native"
            ))
            .env_clear()
            .envs([("HOME", folder), ("XDG_RUNTIME_DIR", folder)])
            .stderr(Stdio::piped())
            .spawn()
            .map(Self)?;
        let mut log = BufReader::new(server.0.stderr.take().unwrap()).lines().map(Result::unwrap);
        assert!(log.any(|line| line.contains("Daemon startup complete")));
        thread::spawn(|| log.for_each(drop));
        Ok(server)
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

/// How many waves the speaker plays until it is closed.
fn count_waves(mut speaker: File) -> usize {
    let mut bytes = Vec::new();
    speaker.read_to_end(&mut bytes).unwrap();
    let samples: Vec<_> = bytes.as_chunks().0.iter().map(|it| i16::from_le_bytes(*it)).collect();
    samples.windows(2).filter(|pair| pair[0] < 5_000 && pair[1] >= 5_000).count()
}

#[test]
fn the_beep_is_heard_once_the_user_allows_it() {
    let folder = tempfile::tempdir().unwrap();
    let Ok(server) = Server::start(folder.path()) else {
        return bindery_skip::skip("pulseaudio is not installed");
    };
    let speaker = File::open(folder.path().join("speaker")).unwrap();
    let waves = thread::spawn(|| count_waves(speaker));
    let mapping = format!("hardware.sound={}/native", folder.path().display());
    let system = System::builder().set(&mapping).boot();
    system.ok(&["pm", "install", "--launcher"]);
    system.install_app(env!("CARGO_MANIFEST_DIR"), env!("CARGO_BIN_EXE_beep"));
    system.start_activity(MAIN);

    for (answer, outcome) in [("Don't allow", "Not allowed"), ("Allow", "Played")] {
        system.tap_text(MAIN, "Play a beep");
        system.wait_for_text(DIALOG, "Allow Beep to play sound?");
        system.tap_text(DIALOG, answer);
        system.wait_for_text(MAIN, outcome);
    }
    drop(server);
    // Of 176. A pipe's sink drops what its reader is too late for.
    assert!((1..=176).contains(&waves.join().unwrap()));
}
