//! One measurement: a client process, the processes it starts, and the timing loop.

use bindery_benches::{check, micros_since, quantile};
use std::io::{BufRead, BufReader};
use std::os::fd::{FromRawFd, RawFd};
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

const WARM_UP: Duration = Duration::from_millis(50);
const WINDOW: Duration = Duration::from_millis(300);
const MIN_CALLS: usize = 30;

/// On transports without methods, the one-way message that asks for the count so far.
pub const ASK_COUNT: [u8; 16] = [0xff; 16];

pub trait Client {
    async fn echo(&mut self, request: &[u8], reply: &mut Vec<u8>);
    /// Sends without waiting for a reply.
    async fn post(&mut self, _message: &[u8]) {
        panic!("this peer has no one-way messages")
    }
    /// How many posted messages the server has received.
    async fn posted(&mut self) -> u64 {
        panic!("this peer has no one-way messages")
    }
}

/// What is measured. A server gets the same values, and `args` from its client.
pub struct Case {
    pub peer: String,
    pub regime: String,
    pub size: usize,
    pub dir: PathBuf,
    pub args: Vec<String>,
    pub children: Vec<Child>,
    /// One of many clients, whose server is running already.
    pub is_member: bool,
}

impl Case {
    /// Starts a process that dies with this one, and waits for its first line of output.
    pub fn spawn(&mut self, command: &mut Command) -> String {
        let die_with_parent = || {
            unsafe { libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL) };
            Ok(())
        };
        let mut child =
            unsafe { command.pre_exec(die_with_parent) }.stdout(Stdio::piped()).spawn().unwrap();
        let mut line = String::new();
        BufReader::new(child.stdout.as_mut().unwrap()).read_line(&mut line).unwrap();
        self.children.push(child);
        assert!(!line.is_empty(), "{command:?} ended before it was ready");
        line.trim().into()
    }

    /// Starts this peer's server and waits until it calls [`ready`].
    pub fn spawn_server(&mut self, args: &[String]) {
        if !self.is_member {
            self.spawn(self.command("--server").args(args));
        }
    }

    /// This program, in another role of the same measurement.
    pub fn command(&self, role: &str) -> Command {
        let mut command = Command::new(std::env::current_exe().unwrap());
        command.args([role, &self.peer, &self.regime, &self.size.to_string()]).arg(&self.dir);
        command
    }

    /// Like `spawn_server`; the server takes the descriptors with [`Case::fd`].
    pub fn spawn_server_with_fds(&mut self, fds: &[RawFd]) {
        let inherit = |fd: &RawFd| {
            check(unsafe { libc::fcntl(*fd, libc::F_SETFD, 0) });
            fd.to_string()
        };
        self.spawn_server(&fds.iter().map(inherit).collect::<Vec<_>>());
    }

    pub fn fd<T: FromRawFd>(&self, index: usize) -> T {
        unsafe { T::from_raw_fd(self.args[index].parse().unwrap()) }
    }

    pub fn socket_path(&self) -> PathBuf {
        self.dir.join("socket")
    }

    /// Prints p50, p99, mean and CPU time per call, in microseconds.
    pub async fn measure(&mut self, client: &mut impl Client) {
        if self.regime == "oneway" {
            return self.one_way(client).await;
        }
        let mut request: Vec<u8> = (0..self.size).map(|i| (i % 251) as u8).collect();
        let mut reply = vec![0; self.size];
        self.measure_calls(async |serial| {
            request[..8].copy_from_slice(&serial.to_le_bytes());
            request[self.size - 8..].copy_from_slice(&serial.to_le_bytes());
            let start = Instant::now();
            client.echo(&request, &mut reply).await;
            let time = micros_since(start);
            assert!(request == reply, "wrong reply");
            time
        })
        .await;
    }

    /// Like `measure`, for a `call` that times and checks itself. It gets a serial number.
    pub async fn measure_calls(&self, mut call: impl AsyncFnMut(u64) -> f64) {
        if self.is_member {
            return crate::crowd::take_part(call).await;
        }
        self.round_trips(&mut call, WARM_UP, 3).await;
        let cpu = self.cpu_micros();
        let mut times = self.round_trips(&mut call, WINDOW, MIN_CALLS).await;
        let cpu = (self.cpu_micros() - cpu) / times.len() as f64;
        let mean = times.iter().sum::<f64>() / times.len() as f64;
        println!("{} {} {mean} {cpu}", quantile(&mut times, 0.5), quantile(&mut times, 0.99));
    }

    async fn round_trips(
        &self,
        call: &mut impl AsyncFnMut(u64) -> f64,
        span: Duration,
        min: usize,
    ) -> Vec<f64> {
        let mut times = Vec::with_capacity(1 << 22);
        let sparse = self.regime == "sparse";
        let end = Instant::now() + span;
        loop {
            if sparse {
                std::thread::sleep(Duration::from_millis(1));
            }
            times.push(call(times.len() as u64).await);
            if times.len() >= min && Instant::now() > end {
                return times;
            }
        }
    }

    async fn one_way(&self, client: &mut impl Client) {
        let (cpu, start, mut sent) = (self.cpu_micros(), Instant::now(), 0);
        while start.elapsed() < WINDOW {
            for _ in 0..256 {
                client.post(&[1; 16]).await;
            }
            sent += 256;
        }
        assert_eq!(client.posted().await, sent, "messages lost");
        let (mean, cpu) = (micros_since(start), self.cpu_micros() - cpu);
        println!("NaN NaN {} {}", mean / sent as f64, cpu / sent as f64);
    }

    /// CPU time of this process and of those it started, all threads, user and kernel.
    pub fn cpu_micros(&self) -> f64 {
        self.children.iter().map(Child::id).chain([std::process::id()]).map(cpu_micros_of).sum()
    }

    pub fn stop_children(&mut self) {
        for mut child in self.children.drain(..).rev() {
            let _ = child.kill();
            let _ = child.wait();
        }
    }
}

impl Drop for Case {
    fn drop(&mut self) {
        self.stop_children();
    }
}

pub fn cpu_micros_of(pid: u32) -> f64 {
    unsafe {
        let (mut clock, mut time) = (0, std::mem::zeroed::<libc::timespec>());
        assert_eq!(libc::clock_getcpuclockid(pid as i32, &mut clock), 0);
        check(libc::clock_gettime(clock, &mut time));
        time.tv_sec as f64 * 1e6 + time.tv_nsec as f64 / 1e3
    }
}

/// Tells the client that the server is listening.
pub fn ready() {
    println!("ready");
}

/// Single-threaded, so that a call pays for no hand-over between threads.
pub fn on_tokio(future: impl Future<Output = ()>) {
    tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap().block_on(future);
}
