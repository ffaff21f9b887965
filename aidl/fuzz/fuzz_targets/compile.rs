//! Any bytes give code or errors. What compiles has a dump that compiles to the same interface.

#![no_main]

use bindery_aidl::{Builder, check_api};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let builder = Builder::new().text("fuzz.aidl", bytes);
    match builder.compile() {
        Ok(output) => {
            std::hint::black_box(output.warnings().to_string());
            let dump = builder.dump_api().expect("it has compiled");
            let frozen = Builder::new().text("dump.aidl", dump).max_nesting(512);
            assert_eq!(check_api(&frozen, &builder).expect("a dump is AIDL"), []);
        }
        // Laying out hundreds of errors would take most of the fuzzer's time.
        Err(errors) => errors.iter().take(3).for_each(|error| {
            std::hint::black_box(error.to_string());
        }),
    }
});
