//! Each test starts a broker and a service, as processes of its own, in a folder of its own.

mod guests;
mod harness;
mod lanes;
mod mock;

mod bad_broker_client;
mod bad_frames;
mod bad_memory;
mod callback_lists;
mod floods;
mod protocol;
mod reconnect;
mod streams;
mod topics;

include!(concat!(env!("OUT_DIR"), "/aidl.rs"));
