//! The vocabulary of every other module: times, channels, addresses and names.

mod address;
mod channel;
mod signal;
mod text;
mod time;

pub use address::Bssid;
pub use channel::{Band, Frequency};
pub use signal::Dbm;
pub use text::{Ssid, escape};
pub use time::{Span, Time, Tu};
