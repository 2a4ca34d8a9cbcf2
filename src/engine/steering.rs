//! Decides what a radio does next.

use super::health::Remedy;
use super::listener::{Activity, Listener, Stretch};
use super::script::Cue;
use super::settings::Allowance;
use super::sweeps::Phase;
use super::{Command, Engine, Mode, RadioId};
use crate::neighbors::Errand;
use crate::schedule::adaptive::{Pace, Position, Stay, Step};
use crate::schedule::priors::USUAL_INTERVAL;
use crate::units::{Frequency, Span, Time};

/// How soon a radio with nothing to do looks again, and how often listening at home is credited.
const PAUSE: Span = Span::millis(250);

/// A dwell of a radio that is not trusted. It is out of step with the usual intervals.
const PROBE: Span = Span::tu(113);

/// Errands get at most one part in this many of the time.
const ERRAND_PARTS: i64 = 4;

/// Two seconds of errands can be saved up, so that the hints of a first sweep are followed at once.
pub const ERRAND_RESERVE: Span = Span::seconds(2 * ERRAND_PARTS);

/// The radio aims to arrive this much early for an errand, against late timers.
const ERRAND_LEAD: Span = Span::millis(3);

/// A shorter wait before an errand is not worth another switch.
const LEAST_FILLER: Span = Span::millis(25);

impl Engine {
    pub(super) fn steer(&mut self, id: RadioId, now: Time) {
        let radio = &mut self.radios[id];
        let Some(mode) = radio.mode().filter(|_| !matches!(self.phase, Phase::Resting { .. }))
        else {
            return radio.activity = Activity::Waiting(Time::NEVER);
        };
        if let Activity::Listening(Stretch { visit: visit @ Some(_), .. }) = radio.activity {
            return radio.activity = Activity::Away { visit };
        }
        match radio.health.remedy(now) {
            Some(Remedy::Reopen) => {
                radio.activity = Activity::Waiting(Time::NEVER);
                return self.outbox.command(id, Command::Reopen);
            }
            Some(Remedy::Retune) => radio.activity = Activity::Waiting(now),
            None => {}
        }
        // The dwell that has just ended may have shown where else to look.
        if self.planner.pace == Pace::Survey {
            self.learn(now);
        }
        match mode {
            Mode::Exclusive => self.steer_exclusive(id, now),
            Mode::Shared { .. } => self.steer_shared(id, self.settings.allowance(mode), now),
        }
    }

    /// While watching, the longest that a channel goes unheard. None without a radio.
    pub(super) fn longest_wait(&self) -> Option<Span> {
        let attached = self.radios.iter().filter(|radio| !radio.channels.is_empty());
        attached.map(|radio| self.planner.longest_wait(self.cycle(radio))).max()
    }

    /// The time in which a radio gets to one channel.
    fn cycle(&self, radio: &Listener) -> Span {
        match radio.mode().and_then(|mode| self.settings.allowance(mode)) {
            Some(it) => {
                (it.longest + radio.switch.longest() * 2).scaled(1.0 / it.airtime)
                    + self.planner.ledger.longest()
            }
            None => self.planner.usual_dwell(radio.switch),
        }
    }

    fn steer_exclusive(&mut self, id: RadioId, now: Time) {
        let step = match self.choose(id, now) {
            Cue::Dwell(step) => step,
            Cue::Idle(until) => return self.linger(id, until),
        };
        let radio = &mut self.radios[id];
        match &mut radio.activity {
            Activity::Listening(stretch) if stretch.channel == step.channel => {
                stretch.until =
                    self.planner.departure(step, stretch.from).max(now + Span::millis(1));
            }
            _ => {
                radio.activity = Activity::Switching { step, from: radio.channel(), since: now };
                self.outbox.command(id, Command::Tune(step.channel));
            }
        }
    }

    fn choose(&mut self, id: RadioId, now: Time) -> Cue {
        let radio = &self.radios[id];
        let allowed = |channel| is_free_for(&self.radios, id, channel, now);
        if !radio.is_trusted() {
            // Nothing is credited, so the planner would ask for the same dwell forever.
            let mut round =
                radio.channels.iter().filter(|&&it| Some(it) > radio.probed).chain(&radio.channels);
            let Some(&channel) = round.next() else { return Cue::Idle(now + PAUSE) };
            self.radios[id].probed = Some(channel);
            return Cue::Dwell(Step { channel, stay: Stay::For(PROBE) });
        }

        let leads =
            self.radios.iter().position(|it| it.mode() == Some(Mode::Exclusive)) == Some(id);
        if let Some(script) = self.script.as_mut().filter(|_| leads)
            && let Some(cue) = script.cue(now, |channel| radio.may_visit(channel, now))
        {
            return cue;
        }

        let listening = match radio.activity {
            Activity::Listening(stretch) => Some((stretch.channel, stretch.from)),
            _ => None,
        };
        let position = Position {
            now,
            listening,
            switch: radio.switch,
            busy_from: Time::NEVER,
            allowed: &allowed,
        };
        let Some(errand) = self.errand(&position, self.cycle(radio)) else {
            return self.planner.next(&position).map_or(Cue::Idle(now + PAUSE), Cue::Dwell);
        };
        // The wait for the errand's beacon is spent elsewhere, if a useful dwell fits into it.
        let busy_from = errand.start - radio.switch.longest() - ERRAND_LEAD;
        if busy_from - now > radio.switch.longest() + LEAST_FILLER
            && let Some(step) = self.planner.next(&Position { busy_from, ..position })
        {
            return Cue::Dwell(step);
        }
        let until = errand.end + self.planner.ledger.guard();
        self.errands.spend(now, (until - now) * ERRAND_PARTS);
        Cue::Dwell(Step { channel: errand.channel, stay: Stay::Until(until) })
    }

    /// A dwell for the sake of one neighbor, if the budget allows and no channel is overdue.
    fn errand(&self, position: &Position<'_>, cycle: Span) -> Option<Errand> {
        let is_free = self.planner.pace != Pace::Close && self.errands.allows(position.now);
        if !is_free || self.planner.overdue(position, cycle).is_some() {
            return None;
        }
        let horizon = position.now + position.switch.longest() + USUAL_INTERVAL;
        self.table.errand(position.now, horizon, |channel| {
            (position.allowed)(channel).then(|| position.arrival(channel))
        })
    }

    fn steer_shared(&mut self, id: RadioId, allowance: Option<Allowance>, now: Time) {
        if let Some(allowance) = allowance
            && self.radios[id].planned_visit.is_none()
            && self.radios[id].next_visit <= now
        {
            self.radios[id].planned_visit = self.plan_visit(id, allowance, now);
        }
        let radio = &mut self.radios[id];
        if let Some((channel, _, length)) = radio.planned_visit.take_if(|(_, when, _)| *when <= now)
        {
            let step = Step { channel, stay: Stay::For(length) };
            radio.activity = Activity::Switching { step, from: radio.home(), since: now };
            return self.outbox.command(id, Command::Visit(channel, length));
        }

        let next = radio.planned_visit.map_or(radio.next_visit, |(_, when, _)| when);
        let until = if next > now { next.min(now + PAUSE) } else { now + PAUSE };
        if let (Activity::Waiting(_), Some(channel)) = (radio.activity, radio.home()) {
            radio.activity = Activity::Listening(Stretch {
                channel,
                began: now,
                from: now,
                until,
                flaw: None,
                visit: None,
            });
        }
        self.linger(id, until);
    }

    fn plan_visit(
        &mut self,
        id: RadioId,
        allowance: Allowance,
        now: Time,
    ) -> Option<(Frequency, Time, Span)> {
        let radio = &self.radios[id];
        let (home, cycle) = (radio.home(), self.cycle(radio));
        let allowed =
            |channel| Some(channel) != home && is_free_for(&self.radios, id, channel, now);
        let position = Position {
            now,
            listening: home.map(|it| (it, now)),
            switch: radio.switch,
            busy_from: Time::NEVER,
            allowed: &allowed,
        };
        if let Some(Errand { channel, end, .. }) = self.errand(&position, cycle) {
            // The kernel rounds a visit down to its timer's tick.
            let wanted = end - position.arrival(channel)
                + self.planner.ledger.guard()
                + USUAL_INTERVAL.scaled(0.1);
            let length = wanted.min(allowance.longest);
            self.errands.spend(
                now,
                (length + radio.switch.longest() * 2).scaled(1.0 / allowance.airtime)
                    * ERRAND_PARTS,
            );
            return Some((channel, now, length));
        }
        self.planner.next_visit(&position, allowance.longest, cycle)
    }

    /// Leaves the radio where it is.
    fn linger(&mut self, id: RadioId, until: Time) {
        match &mut self.radios[id].activity {
            Activity::Listening(stretch) => stretch.until = until,
            activity => *activity = Activity::Waiting(until),
        }
    }
}

/// Whether the radio can go to the channel, and no other radio covers it.
fn is_free_for(radios: &[Listener], id: RadioId, channel: Frequency, now: Time) -> bool {
    let mut others = radios.iter().enumerate().filter(|(other, _)| *other != id);
    radios[id].may_visit(channel, now) && !others.any(|(_, other)| other.holds(channel))
}
