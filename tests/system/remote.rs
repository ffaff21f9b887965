//! `bindery run --device`, through a real ssh to an sshd of the test's own on loopback.

use std::io::{BufRead, BufReader};
use std::net::TcpListener;
use std::os::fd::OwnedFd;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs, thread};

use nix::unistd::{User, geteuid};

use crate::harness::{System, finish, test_apps, wait_until_readable};
use crate::projects::{project_command, write_foreign_executable};

const SSHD: &str = "/usr/sbin/sshd";

/// The test holds the port, and starts an sshd for each connection, as inetd does.
struct Server {
    listener: TcpListener,
    folder: PathBuf,
}

impl Server {
    /// Its sessions have this build's command, and `home` as their BINDERY_HOME.
    fn new(folder: PathBuf, ssh: &Path, home: &Path) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        fs::create_dir(&folder).unwrap();
        for key in ["host", "user"] {
            let mut keygen = Command::new("ssh-keygen");
            keygen.args(["-q", "-t", "ed25519", "-N", "", "-f"]).arg(folder.join(key));
            assert_eq!(finish(keygen).status, 0);
        }
        let (at, home, port) =
            (folder.display(), home.display(), listener.local_addr().unwrap().port());
        let server = format!(
            "HostKey {at}/host\nAuthorizedKeysFile {at}/user.pub\nStrictModes no\nUsePAM no\n\
             PasswordAuthentication no\nPermitUserRC no\n\
             SetEnv PATH={at}:/usr/bin:/bin HOME={at} BINDERY_HOME={home}\n"
        );
        let client = format!(
            "Host *\nHostName 127.0.0.1\nPort {port}\nHostKeyAlias till\nIdentityFile {at}/user\n\
             IdentitiesOnly yes\nIdentityAgent none\nUserKnownHostsFile {at}/known\nBatchMode yes\n\
             RequestTTY force\n"
        );
        let known = format!("till {}", fs::read_to_string(folder.join("host.pub")).unwrap());
        // ssh finds its configuration by the user's entry in passwd, and by no variable.
        let wrapper = format!("#!/bin/sh\nexec {} -F {at}/client \"$@\"\n", ssh.display());
        for (name, text) in
            [("server", server), ("client", client), ("known", known), ("draft", wrapper)]
        {
            fs::write(folder.join(name), text).unwrap();
        }
        // By another process, since a fork of another test's thread could keep our own file busy.
        let mut install = Command::new("install");
        install.args(["draft", "ssh"]).current_dir(&folder);
        assert_eq!(finish(install).status, 0);
        symlink(env!("CARGO_BIN_EXE_bindery"), folder.join("bindery")).unwrap();
        Self { listener, folder }
    }

    /// `bindery run --device` at a desk, whose own system is another than the device's.
    fn run(&self, desk: &System) -> Command {
        let user = User::from_uid(geteuid()).unwrap().unwrap().name;
        let mut run = project_command(desk, "run", 0);
        run.args(["--device", &format!("{user}@till")]);
        run.env("PATH", format!("{}:/usr/bin:/bin", self.folder.display()));
        run
    }

    /// Serves the one connection that `client` makes, and returns once its session has ended.
    fn serve<T: Send>(&self, client: impl FnOnce() -> T + Send) -> T {
        thread::scope(|scope| {
            let client = scope.spawn(client);
            wait_until_readable(&self.listener);
            let connection = OwnedFd::from(self.listener.accept().unwrap().0);
            let mut sshd = Command::new(SSHD);
            sshd.args(["-i", "-e", "-f"]).arg(self.folder.join("server"));
            sshd.stdin(connection.try_clone().unwrap()).stdout(connection).stderr(Stdio::piped());
            let served = sshd.spawn().unwrap();
            drop(sshd);
            eprint!("{}", String::from_utf8_lossy(&served.wait_with_output().unwrap().stderr));
            client.join().unwrap()
        })
    }
}

#[test]
fn an_app_is_installed_launched_and_followed_on_a_device() {
    let path = env::var_os("PATH").unwrap_or_default();
    let ssh = env::split_paths(&path).map(|it| it.join("ssh")).find(|it| it.is_file());
    let Some(ssh) = ssh.filter(|_| Path::new(SSHD).is_file()) else {
        return bindery_skip::skip("it takes openssh-server and openssh-client");
    };
    if geteuid().is_root() && !Path::new("/run/sshd").is_dir() {
        return bindery_skip::skip("root's sshd needs the folder /run/sshd");
    }
    if User::from_uid(geteuid()).unwrap().is_none_or(|user| user.shell.ends_with("nologin")) {
        return bindery_skip::skip("this user cannot log in");
    }
    let desk = System::unbooted();
    let device = System::boot_in("it's $(a) \"home\"; \\ `b`");
    let plain_name = device.scratch().join("link");
    symlink(device.home(), &plain_name).unwrap();
    let server = Server::new(desk.scratch().join("ssh"), &ssh, &plain_name);

    write_foreign_executable(&desk);
    let refused = server.serve(|| finish(server.run(&desk)));
    let advice = format!("the device is {}; build it with --target", env::consts::ARCH);
    assert!(refused.status == 1 && refused.stderr.contains(&advice), "{refused:#?}");

    // Without its debug information, which would take many seconds to pack.
    let mut strip = Command::new("strip");
    strip.arg(test_apps()).arg("-o").arg(desk.scratch().join("built"));
    assert_eq!(finish(strip).status, 0);
    let mut run = server.run(&desk);
    run.arg("--device-home").arg(device.home()).stdout(Stdio::piped());
    let said = server.serve(move || {
        let mut run = run.spawn().unwrap();
        let lines = BufReader::new(run.stdout.take().unwrap()).lines().map(Result::unwrap);
        let mut said = Vec::new();
        for line in lines {
            if line.contains("Start proc") {
                assert_eq!(device.wait_for_callback("Main.onResume").process, "org.a");
                device.ok(&["shutdown"]);
            }
            said.push(line);
        }
        run.wait().unwrap();
        assert_eq!(said[1], format!("Installed org.a in {}", device.home().display()));
        said
    });
    assert!(said.iter().any(|line| line.contains("Start proc")), "{said:#?}");
    assert!(!desk.home().join("lock").exists());
}

#[test]
fn a_host_that_ssh_would_take_for_an_option_is_refused_before_the_build() {
    let desk = System::unbooted();
    let mut run = project_command(&desk, "run", 0);
    run.arg("--device=-V");
    let output = finish(run);
    assert!(output.status == 2 && output.stderr.contains("begin with a dash"), "{output:?}");
    assert!(!desk.scratch().join("project/arguments").exists());
}
