//! From a finger's move until the frame in which a list has followed it. A short list and a long
//! one, each in a system of its own, take turns.

use crate::harness::Case;
use crate::start::figures;
use crate::system::{PACKAGE, System};
use bindery_benches::micros_since;
use bindery_proto::app::i_activity_manager::StartRequest;
use bindery_proto::view::{Frame, FrameSourceProxy, InputEvent, MotionAction};
use bindery_proto::{ComponentName, Intent, IntentFlags};
use std::time::{Duration, Instant};

pub const ROWS: [usize; 2] = [50, 5000];
const FRAMES: usize = 200;
/// The finger goes up by so many steps, then down again.
const STEPS: usize = 12;
const STEP: f32 = 40.0;
const START: (f32, f32) = (640.0, 680.0);
/// Longer than a refresh, so that no frame waits for one.
const REST: Duration = Duration::from_millis(20);

pub fn client(case: &mut Case) {
    let lists = ROWS.map(|rows| List::open(case, rows));
    let mut times = ROWS.map(|_| Vec::new());
    for frame in 1..=FRAMES + 1 {
        let steps = STEPS - (frame % (2 * STEPS)).abs_diff(STEPS);
        for (list, times) in lists.iter().zip(&mut times) {
            times.push(list.time_move(steps + 1));
        }
    }
    for (rows, times) in ROWS.iter().zip(times) {
        println!("bindery-scroll {rows}: {}", figures(times));
    }
}

struct List {
    system: System,
    frames: FrameSourceProxy,
}

impl List {
    /// With a finger on it that has begun to scroll.
    fn open(case: &mut Case, rows: usize) -> Self {
        let system = System::boot(case, &[]);
        system.use_executable("scrolling");
        system.install(PACKAGE);
        let intent = Intent::new().class(ComponentName::new(PACKAGE, ".Main"));
        let intent = intent.flags(IntentFlags::ACTIVITY_NEW_TASK).extra("rows", rows as i32);
        system.manager.start_activity(&StartRequest { intent, ..StartRequest::default() }).unwrap();
        system.wait_for_idle();
        let list = Self { frames: system.display.watch().unwrap(), system };
        list.touch(MotionAction::DOWN, 0);
        list.touch(MotionAction::MOVE, 1);
        list
    }

    fn time_move(&self, steps: usize) -> f64 {
        self.system.wait_for_idle();
        std::thread::sleep(REST);
        let before = self.frames.next_frame(0).unwrap();
        let column = first_letters(&before);
        let start = Instant::now();
        self.touch(MotionAction::MOVE, steps);
        let after = self.frames.next_frame(before.number).unwrap();
        let time = micros_since(start);
        assert_ne!(first_letters(&after), column, "the list has not moved");
        time
    }

    fn touch(&self, action: MotionAction, steps: usize) {
        let event = InputEvent::motion(action, START.0, START.1 - STEP * steps as f32);
        assert!(self.system.display.inject_input(&event, false).unwrap(), "nobody took the touch");
    }
}

/// A strip of the screen through which every row's texts pass.
fn first_letters(frame: &Frame) -> Vec<[u8; 32]> {
    let width = frame.width as usize;
    let at = |y| {
        let mut pixels = [0; 32];
        frame.pixels.read_at(4 * (y * width + width / 4), &mut pixels).unwrap();
        pixels
    };
    (0..frame.height as usize).map(at).collect()
}
