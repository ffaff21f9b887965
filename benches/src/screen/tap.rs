//! From a tap until the frame that shows it, as a viewer sees them.

use crate::harness::Case;
use crate::start::{PAUSE, figures};
use crate::system::{PACKAGE, System};
use bindery_benches::micros_since;
use bindery_proto::app::i_activity_manager::StartRequest;
use bindery_proto::view::{DisplayProxy, Frame, InputEvent, MotionAction};
use bindery_proto::{ComponentName, Intent, IntentFlags};
use std::time::Instant;

const TAPS: u32 = 200;
/// On the app's button.
const PLACE: (u16, u16) = (640, 376);

/// The app repaints a button of 200 by 80 pixels, or for `bindery-tap-full` all of its window.
pub fn client(case: &mut Case) {
    let repaints_all = case.peer == "bindery-tap-full";
    let system = System::boot(case, &[]);
    system.use_executable("drawing");
    system.install(PACKAGE);
    let intent = Intent::new().class(ComponentName::new(PACKAGE, ".Main"));
    let intent = intent.flags(IntentFlags::ACTIVITY_NEW_TASK).extra("repaints-all", repaints_all);
    system.manager.start_activity(&StartRequest { intent, ..StartRequest::default() }).unwrap();
    system.wait_for_idle();

    let source = system.display.watch().unwrap();
    let mut frame = source.next_frame(0).unwrap();
    let mut times = Vec::new();
    for taps in 1..=TAPS {
        std::thread::sleep(PAUSE);
        let start = Instant::now();
        tap(&system.display);
        while shown_taps(&frame) != taps {
            frame = source.next_frame(frame.number).unwrap();
        }
        times.push(micros_since(start));
    }
    println!("{}", figures(times));
}

fn tap(display: &DisplayProxy) {
    for action in [MotionAction::DOWN, MotionAction::UP] {
        let event = InputEvent::motion(action, PLACE.0.into(), PLACE.1.into());
        assert!(display.inject_input(&event, false).unwrap(), "nobody took the tap");
    }
}

fn shown_taps(frame: &Frame) -> u32 {
    let index = usize::from(PLACE.1) * frame.width as usize + usize::from(PLACE.0);
    let mut pixel = [0; 4];
    frame.pixels.read_at(index * pixel.len(), &mut pixel).unwrap();
    u32::from_ne_bytes(pixel) & 0x00ff_ffff
}
