//! The real program on the kernel's simulated radios. Each scenario runs on every kernel.

#![allow(clippy::unwrap_used, reason = "this is test code")]

mod discovery;
mod faults;
mod load;
mod service;
mod sharing;
#[path = "../support/mod.rs"]
mod support;
