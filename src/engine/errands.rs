//! The bounded share of time for dwells that serve a single neighbor or a hint.

use crate::units::{Span, Time};

const SHARE: f64 = 0.25;

/// What can be saved up, so that the hints of a first sweep are followed at once.
const RESERVE: Span = Span::seconds(2);

pub struct ErrandBudget {
    /// When the reserve is full again.
    full_at: Time,
}

impl ErrandBudget {
    pub fn new(now: Time) -> Self {
        Self { full_at: now }
    }

    pub fn allows(&self, now: Time) -> bool {
        (self.full_at - now).scaled(SHARE) < RESERVE
    }

    pub fn spend(&mut self, now: Time, time: Span) {
        self.full_at = self.full_at.max(now) + time.scaled(1.0 / SHARE);
    }
}
