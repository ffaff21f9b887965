//! The two apps of `bindery demo`, written as any app is.
//!
//! *Counter* has a service and a provider, each in a process of its own, and an activity that
//! shows the count. *Viewer* has an activity that uses the service and the provider. To make an app
//! of your own from them, return [`app`]`().run()` from `main`, put the executable in a folder with
//! its manifest, and give that folder to `bindery pm install`.

mod board;
mod history;
mod service;
mod tally;
mod viewer;

/// The proxies and traits that `build.rs` makes of the .aidl files.
mod aidl {
    include!(concat!(env!("OUT_DIR"), "/aidl.rs"));
}

use bindery_app::App;

pub use self::tally::{MARK_COLOR, MARK_SIDE};

/// Each package's name and its AndroidManifest.xml.
pub const MANIFESTS: [(&str, &str); 2] = [
    ("org.example.counter", include_str!("../counter/AndroidManifest.xml")),
    ("org.example.viewer", include_str!("../viewer/AndroidManifest.xml")),
];

/// The type behind each class that the manifests name.
pub fn app() -> App {
    App::new()
        .package("org.example.counter")
        .activity::<board::Board>(".Board")
        .service::<service::CounterService>(".CounterService")
        .provider::<history::History>(".History")
        .package("org.example.viewer")
        .activity::<viewer::Main>(".Main")
}
