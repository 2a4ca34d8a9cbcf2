//! When sweeps begin and end, and the rest between them.

use super::learning::Census;
use super::listener::Activity;
use super::script::Script;
use super::{Command, Engine, Mode, Notice};
use crate::schedule::adaptive::Pace;
use crate::units::{Span, Time};

/// Few channels are swept in a moment. Sweeps begin no more often than this, and watching goes on.
const LEAST_PERIOD: Span = Span::seconds(60);

/// A neighbor that could not be checked is kept for this long beyond the longest usual wait.
const GRACE: Span = Span::seconds(600);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Phase {
    Sweeping {
        began: Time,
    },
    /// The sweep is complete, and the radios watch for newcomers.
    Complete {
        next: Time,
    },
    Resting {
        next: Time,
    },
}

impl Engine {
    pub(super) fn advance_sweep(&mut self, now: Time) {
        if let Phase::Sweeping { began } = self.phase
            && self.planner.ledger.is_complete()
        {
            self.end_sweep(began, now);
        }
        match self.phase {
            Phase::Complete { next } if next <= now => self.begin_sweep(Pace::Watch, now),
            Phase::Resting { next } if next <= now => {
                self.wake(now);
                self.table.restart(now);
                self.begin_survey(now);
            }
            _ => {}
        }
    }

    pub(super) fn begin_survey(&mut self, now: Time) {
        self.begin_sweep(Pace::Survey, now);
    }

    /// Takes the radios back, if they rest.
    pub(super) fn wake(&mut self, now: Time) {
        if matches!(self.phase, Phase::Resting { .. }) {
            self.phase = Phase::Sweeping { began: now };
            (0..self.radios.len()).for_each(|id| self.outbox.command(id, Command::Reopen));
        }
    }

    /// How long a neighbor is kept while nothing listens on its channel.
    pub(super) fn patience(&self) -> Span {
        GRACE + self.longest_wait().unwrap_or_default()
    }

    fn begin_sweep(&mut self, pace: Pace, now: Time) {
        for radio in &mut self.radios {
            radio.pardon();
            radio.select_channels(&self.settings, &mut self.outbox);
            // Listening from before the sweep does not count for it.
            if let Activity::Listening(stretch) = &mut radio.activity {
                stretch.from = stretch.from.max(now - self.planner.ledger.guard());
            }
        }
        self.planner.ledger.begin_sweep(self.census().interval_shares(&self.settings));
        let lead = self.radios.iter().find(|radio| radio.mode() == Some(Mode::Exclusive));
        self.script =
            lead.and_then(|it| Script::new(&self.settings, &it.channels, self.sweeps, now));
        self.planner.pace = if self.script.is_some() { Pace::Close } else { pace };
        self.planner.spent = Span::ZERO;
        self.phase = Phase::Sweeping { began: now };
    }

    fn end_sweep(&mut self, began: Time, now: Time) {
        self.sweeps += 1;
        self.remembered = Census::default();
        self.outbox.notice(Notice::Sweep {
            sweep: self.sweeps,
            duration_s: (now - began).as_millis().round() / 1e3,
            channels: self.planner.ledger.channels().len(),
            neighbors: self.table.iter().len(),
        });
        if self.settings.duty_cycle < 1.0 {
            self.phase = Phase::Resting {
                next: began + (now - began).scaled(1.0 / self.settings.duty_cycle),
            };
            for (id, radio) in self.radios.iter_mut().enumerate() {
                (radio.activity, radio.planned_visit) = (Activity::Waiting(Time::NEVER), None);
                self.outbox.command(id, Command::Rest);
            }
        } else {
            // A schedule of the paper starts over at once.
            let repeats = self.planner.pace == Pace::Close;
            self.phase = Phase::Complete { next: if repeats { now } else { began + LEAST_PERIOD } };
            self.planner.pace = Pace::Watch;
        }
    }
}
