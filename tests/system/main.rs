//! Tests across real processes. Each boots a system of its own and drives it as a user would.

mod harness;

mod activities;
mod aidl;
mod backup;
mod broadcasts;
mod chaos;
mod command;
mod contexts;
mod daemon;
mod demo;
mod dumpsys_binder;
mod instrumentation;
mod durability;
mod isolation;
mod health;
mod intents;
mod launch;
mod logcat;
mod notifications;
mod operating;
mod packages;
mod permissions;
mod preferences;
mod providers;
mod resources;
mod screens;
mod service;
mod services;
mod spares;
mod stand_in;
mod trace;
mod users;
mod windows;
mod zygote;
