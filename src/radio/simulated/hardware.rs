//! How a simulated radio behaves, and how it can misbehave.

use crate::engine::{Attachment, Mode};
use crate::units::{Frequency, Span};

#[derive(Clone, Debug)]
pub struct Hardware {
    pub attachment: Attachment,
    /// How long the call to tune takes, within a band and across bands.
    pub switch: Span,
    pub band_switch: Span,
    /// The share at the end of the call in which the radio hears nothing.
    pub deaf_share: f64,
    /// Timers and calls are late by up to this much.
    pub jitter: Span,
    /// Whatever is set, the radio stays on this channel.
    pub stuck_on: Option<Frequency>,
    /// It delivers no frames until it has been reopened this many times.
    pub silent_for: u32,
    /// Tuning to these channels is refused, and to those fails.
    pub refuses: Vec<Frequency>,
    pub fails: Vec<Frequency>,
}

impl Hardware {
    /// A radio that is ours alone, and deaf for all of each switch.
    pub fn new(name: &str, channels: impl IntoIterator<Item = Frequency>, switch: Span) -> Self {
        Self {
            attachment: Attachment {
                interface: name.into(),
                channels: channels.into_iter().collect(),
                mode: Mode::Exclusive,
                overhears: false,
            },
            switch,
            band_switch: switch,
            deaf_share: 1.0,
            jitter: Span::micros(500),
            stuck_on: None,
            silent_for: 0,
            refuses: Vec::new(),
            fails: Vec::new(),
        }
    }
}
