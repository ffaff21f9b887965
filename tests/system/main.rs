//! Tests across real processes. Each boots a system of its own and drives it as a user would.

mod harness;

mod activities;
mod aidl;
mod broadcasts;
mod command;
mod contexts;
mod daemon;
mod demo;
mod launch;
mod dumpsys_binder;
mod logcat;
mod packages;
mod preferences;
mod providers;
mod services;
mod service;
mod stand_in;
mod zygote;
