//! Tests across real processes. Each boots a system of its own and drives it as a user would.

mod harness;

mod command;
mod contexts;
mod demo;
mod launch;
mod logcat;
mod packages;
mod stand_in;
mod zygote;
