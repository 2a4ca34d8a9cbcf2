//! Where access points are assumed to be, until the air says otherwise.
//!
//! These are assumptions drawn from small samples of public captures, not the result of a survey.

use super::Weight;
use crate::units::{Band, Frequency, Span, Tu};

/// The share of beacons that a typical access point loses.
pub const LOSS: f64 = 0.2;

/// The beacon interval of nearly all access points.
pub const USUAL_INTERVAL: Span = Span::tu(100);

const INTERVALS: [(u16, u16); 8] =
    [(96, 2), (100, 84), (102, 4), (200, 5), (250, 1), (300, 2), (500, 1), (1000, 2)];

pub fn intervals() -> impl Iterator<Item = Tu> {
    INTERVALS.iter().filter_map(|&(tu, _)| Tu::new(tu))
}

pub fn interval_weight(interval: Tu) -> Weight {
    let known = INTERVALS.iter().find(|&&(tu, _)| tu == interval.get());
    Weight::whole(known.map_or(1, |&(_, weight)| weight))
}

pub fn channel_weight(channel: Frequency) -> Weight {
    Weight::whole(match (channel.band(), channel.number()) {
        (Some(Band::Ghz2), Some(1 | 6 | 11)) => 140,
        (Some(Band::Ghz2), Some(..=13)) => 12,
        (Some(Band::Ghz5), Some(36..=48 | 149..=165)) => 50,
        _ if channel.is_radar() => 8,
        _ if channel.is_preferred_scanning() => 10,
        _ => 1,
    })
}
