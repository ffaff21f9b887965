//! Tests across real processes. Each boots a system of its own and drives it as a user would.

mod harness;

mod activities;
mod command;
mod contexts;
mod demo;
mod launch;
mod logcat;
mod packages;
mod providers;
mod stand_in;
mod zygote;
