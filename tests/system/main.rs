//! Tests across real processes. Each boots a system of its own and drives it as a user would.

mod harness;

mod command;
mod logcat;
mod packages;
mod zygote;
