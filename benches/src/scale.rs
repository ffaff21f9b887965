//! The `scale` regime: the same work in a small system and in a large one, turn by turn.

use crate::harness::Case;
use crate::start::{PAUSE, SAMPLES, figures};
use crate::system::{PACKAGE, System};

/// How many packages each system has. Half of them run a service, each in a process of its own.
pub const SIZES: [usize; 2] = [100, 1_000];

type Work = fn(&System, &str) -> f64;

/// Each is given a running package that has not been its target yet, where there is one.
pub const WORKS: [(&str, Work); 3] = [
    ("bindery-scale-start", |system, _| system.time_start(PACKAGE)),
    ("bindery-scale-bind", System::time_bind),
    ("bindery-scale-broadcast", System::time_broadcast),
];

pub fn client(case: &mut Case) {
    let systems = SIZES.map(|size| populate(case, size));
    for (name, work) in WORKS {
        let mut times = SIZES.map(|_| Vec::new());
        for sample in 0..=SAMPLES {
            for (system, times) in systems.iter().zip(&mut times) {
                std::thread::sleep(PAUSE);
                times.push(work(system, &package(sample)));
                system.wait_for_idle();
            }
        }
        for (size, times) in SIZES.iter().zip(times) {
            println!("{name} {size}: {}", figures(times));
        }
    }
}

fn populate(case: &mut Case, size: usize) -> System {
    let system = System::boot(case, &[]);
    system.install(PACKAGE);
    for number in 1..size {
        system.install(&package(number - 1));
    }
    for number in 0..size / 2 {
        system.start_service(&package(number));
        system.wait_for_idle();
    }
    let running = system.manager.dump("processes").unwrap().matches("\"pid\"").count();
    assert_eq!(running, size / 2, "not all processes run");
    system
}

fn package(number: usize) -> String {
    format!("org.example.crowd.p{number}")
}
