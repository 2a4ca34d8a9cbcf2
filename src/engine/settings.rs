//! What the user can tell the engine.

use std::sync::Arc;

use super::{Mode, Role};
use crate::schedule::{ChannelList, IntervalList, Margins, Schedule, Strategy, Weight};
use crate::units::{Band, Span, Tu};
use crate::wire::Checksums;

/// The share of time that visits may take from a station without a connection. The rest is left
/// for its own scans and connection attempts.
const IDLE_AIRTIME: f64 = 0.5;

#[derive(Clone, Debug, PartialEq)]
pub struct Settings {
    pub channels: ChannelList,
    pub intervals: IntervalList,
    pub strategy: Strategy,
    /// A schedule made in advance, which is followed in place of the strategy's own.
    pub schedule: Option<Arc<Schedule>>,
    pub seed: u64,
    pub margins: Margins,
    /// How long a radio stays deaf after it reports that it has tuned.
    pub settle: Span,
    pub checksums: Checksums,
    pub max_neighbors: usize,
    /// The share of time spent in sweeps. Below 1, the radios rest between them.
    pub duty_cycle: f64,
    /// The shares of time that visits may take from a shared radio.
    pub station_airtime: f64,
    pub access_point_airtime: f64,
    pub longest_visit: Span,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            channels: ChannelList::bands(&Band::ALL),
            intervals: IntervalList::default(),
            strategy: Strategy::default(),
            schedule: None,
            seed: 0,
            margins: Margins { guard: Span::millis(5), drift: 50e-6 },
            settle: Span::ZERO,
            checksums: Checksums::Verify,
            max_neighbors: 2048,
            duty_cycle: 1.0,
            station_airtime: 0.05,
            access_point_airtime: 0.0,
            longest_visit: Span::millis(120),
        }
    }
}

/// What a shared radio may spend on visits.
#[derive(Clone, Copy, Debug)]
pub struct Allowance {
    pub airtime: f64,
    pub longest: Span,
}

impl Allowance {
    pub fn airtime_percent(self) -> f64 {
        (self.airtime * 1e4).round() / 100.0
    }
}

impl Settings {
    /// The configured intervals. One without a weight of its own has the strategy's.
    pub fn weighted_intervals(&self) -> Vec<(Tu, Weight)> {
        self.intervals.resolve(|it| self.strategy.interval_weight(it))
    }

    /// None for a radio that is exclusive, or that has to stay at home.
    pub(super) fn allowance(&self, mode: Mode) -> Option<Allowance> {
        let Mode::Shared { role, longest_visit, .. } = mode else { return None };
        let airtime = match role {
            Role::Station => self.station_airtime,
            Role::AccessPoint => self.access_point_airtime,
            Role::Idle => IDLE_AIRTIME,
        };
        let longest = self.longest_visit.min(longest_visit);
        // A visit must outlast its margins to earn any credit.
        let is_useful = longest >= self.margins.guard + self.settle + Span::millis(10);
        (airtime > 0.0 && is_useful).then_some(Allowance { airtime, longest })
    }
}
