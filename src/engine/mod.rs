//! The state machine that ties schedule, wire and neighbors together.
//!
//! A report and the time go in; commands, events and the next deadline come out. It does no I/O
//! and reads no clock, so the same code runs on a real radio and on simulated air.

mod crediting;
mod description;
mod health;
mod learning;
mod listener;
mod messages;
mod reports;
mod script;
mod settings;
mod status;
mod steering;
mod sweeps;

use std::collections::BTreeMap;

use self::learning::Census;
pub use self::learning::Memory;
use self::listener::{Activity, Listener};
use self::messages::Outbox;
pub use self::messages::{
    Action, Attachment, Command, Event, Fault, FaultKind, Mode, Notice, RadioId, Report, Role,
};
use self::script::Script;
pub use self::settings::Settings;
pub use self::status::{ChannelStatus, RadioStatus, Status};
use self::sweeps::Phase;
use crate::neighbors::Table;
use crate::schedule::adaptive::{Planner, SwitchTimes};
use crate::schedule::{Ledger, priors};
use crate::units::{Budget, Span, Time};

/// How often the engine looks at what no dwell's end would bring up.
const HOUSEKEEPING: Span = Span::seconds(1);

/// A shorter dwell would be mostly timer error.
const SHORTEST_DWELL: Span = Span::millis(10);

/// Bounds the state file.
const REMEMBERED_RADIOS: usize = 16;

pub struct Engine {
    settings: Settings,
    radios: Vec<Listener>,
    planner: Planner,
    script: Option<Script>,
    errands: Budget,
    table: Table,
    /// An earlier run's census, which holds until a sweep has taken a new one.
    remembered: Census,
    switch_times: BTreeMap<String, SwitchTimes>,
    phase: Phase,
    /// How many sweeps are complete.
    sweeps: u64,
    started: Time,
    housekeeping: Time,
    outbox: Outbox,
}

impl Engine {
    /// `names` has what to call each radio until it is attached.
    pub fn new(settings: Settings, names: Vec<String>, memory: Memory, now: Time) -> Self {
        let remembered =
            Census { channels: memory.channels, intervals: memory.intervals, slow: memory.slow };
        Self {
            radios: names.into_iter().map(Listener::new).collect(),
            planner: planner(&settings, &remembered),
            script: None,
            errands: Budget::new(steering::ERRAND_RESERVE),
            table: Table::new(settings.max_neighbors),
            remembered,
            switch_times: memory.radios,
            phase: Phase::Sweeping { began: now },
            sweeps: 0,
            started: now,
            housekeeping: now + HOUSEKEEPING,
            outbox: Outbox::default(),
            settings,
        }
    }

    /// Takes a radio's report, if there is one, and does whatever is due at `now`.
    #[must_use = "the actions have to be carried out"]
    pub fn handle(
        &mut self,
        now: Time,
        report: Option<(RadioId, Report<'_>)>,
    ) -> impl Iterator<Item = Action> + use<'_> {
        match report {
            // A frame may have waited in a queue behind others, so no dwell ends on its account.
            Some((id, Report::Frame(packet))) => self.take_frame(id, &packet),
            Some((id, report)) => self.take_report(id, report, now),
            None => self.run_timers(now),
        }
        self.outbox.0.drain(..)
    }

    /// When [`Self::handle`] has to be called without a report.
    pub fn deadline(&self) -> Time {
        self.radios.iter().map(Listener::deadline).fold(self.housekeeping, Time::min)
    }

    /// Applies new settings and keeps the neighbors. `names` is given if the radios are new.
    pub fn reconfigure(&mut self, settings: Settings, names: Option<Vec<String>>, now: Time) {
        if settings == self.settings && names.is_none() {
            return;
        }
        self.wake(now);
        if let Some(names) = names {
            self.switch_times = self.memory().radios;
            self.radios = names.into_iter().map(Listener::new).collect();
        }
        let described: Vec<_> = self.radios.iter().map(|it| it.describe(&self.settings)).collect();
        self.table.set_capacity(settings.max_neighbors, &mut self.outbox.changes());
        self.planner = planner(&settings, &self.census());
        self.settings = settings;
        for (id, before) in described.into_iter().enumerate() {
            self.radios[id].planned_visit = None;
            if let Activity::Listening(stretch) = &mut self.radios[id].activity {
                stretch.until = stretch.until.min(now);
            }
            self.refresh_radio(id, &before, now);
        }
    }

    pub fn table(&self) -> &Table {
        &self.table
    }

    pub fn has_swept(&self) -> bool {
        self.sweeps > 0
    }

    /// Whether a radio has stopped answering, which only a restart may cure.
    pub fn is_stuck(&self, now: Time) -> bool {
        self.radios.iter().any(|radio| radio.is_stuck(now))
    }

    /// What the next run should know.
    pub fn memory(&self) -> Memory {
        let measured =
            self.radios.iter().filter(|it| it.dwells > 0 && it.mode() == Some(Mode::Exclusive));
        let mut radios: BTreeMap<_, _> = measured.map(|it| (it.name.clone(), it.switch)).collect();
        for (name, &times) in
            self.switch_times.iter().take(REMEMBERED_RADIOS.saturating_sub(radios.len()))
        {
            radios.entry(name.clone()).or_insert(times);
        }
        let Census { channels, intervals, slow } = self.census();
        Memory { channels, intervals, slow, radios }
    }

    fn census(&self) -> Census {
        Census::take(&self.table).raised_to(&self.remembered)
    }

    fn run_timers(&mut self, now: Time) {
        if now >= self.housekeeping {
            self.housekeeping = now + HOUSEKEEPING;
            self.keep_house(now);
        }
        for id in 0..self.radios.len() {
            if self.radios[id].deadline() <= now {
                self.credit(id, now);
                self.advance_sweep(now);
                self.steer(id, now);
            }
        }
    }

    fn keep_house(&mut self, now: Time) {
        self.advance_sweep(now);
        self.learn(now);
        if !matches!(self.phase, Phase::Resting { .. }) {
            self.table.remove_stale(now - self.patience(), &mut self.outbox.changes());
        }
        (0..self.radios.len()).for_each(|id| self.diagnose(id, now));
    }

    /// Points the planner at the channels that the radios can reach, with today's weights.
    fn learn(&mut self, now: Time) {
        let mut channels: Vec<_> =
            self.radios.iter().flat_map(|it| it.channels.iter().copied()).collect();
        channels.sort();
        channels.dedup();
        self.planner.loss = self.table.loss(priors::LOSS).clamp(0.02, 0.6);
        self.planner.proven_loss = self.table.loss(0.0);
        if !self.planner.ledger.channels().keys().eq(&channels) {
            let was_empty = self.planner.ledger.channels().is_empty();
            self.planner.ledger.set_channels(channels, now);
            if was_empty {
                self.begin_survey(now);
            }
        }
        let pages = self.planner.ledger.channels().iter();
        let heard: Vec<_> = pages
            .map(|(&channel, page)| (channel, 1.0 - page.unheard(self.planner.loss)))
            .collect();
        let census = Census::take(&self.table);
        self.planner.weights =
            census.channel_weights(&self.remembered, &self.settings, &heard, self.planner.pace);
        self.planner.expected = census.missing(&self.remembered);
    }
}

fn planner(settings: &Settings, census: &Census) -> Planner {
    let ledger = Ledger::new(settings.margins, census.interval_shares(settings));
    Planner::new(ledger, priors::LOSS, SHORTEST_DWELL)
}
