//! How each report of a radio changes the engine.

use super::health::Health;
use super::listener::{Activity, Flaw, Stretch};
use super::sweeps::Phase;
use super::{Attachment, Engine, Fault, FaultKind, Mode, Notice, RadioId, Report};
use crate::schedule::adaptive::{Stay, SwitchTimes};
use crate::units::{Frequency, Span, Time};
use crate::wire::Packet;

/// Frames of the previous channel may still come out of a driver's queue for this long.
const QUEUE_DELAY: Span = Span::millis(15);

/// News that another program took the radio comes at most this much after the fact.
const NEWS_DELAY: Span = Span::millis(20);

/// The pause after a tune that failed, so that a lasting failure does not make us spin.
const RETRY: Span = Span::millis(250);

impl Engine {
    pub(super) fn take_frame(&mut self, id: RadioId, packet: &Packet<'_>) {
        let Some(radio) = self.radios.get_mut(id) else { return };
        let reception = self.table.take_in(
            packet,
            self.settings.checksums,
            &mut radio.counts,
            &mut self.outbox.changes(),
        );
        radio.health.heard(packet.at);
        // Some radios go on hearing their own channel during a visit.
        let home = radio.home();
        if let (Activity::Listening(stretch), Some(heard)) =
            (&mut radio.activity, reception.frequency)
            && heard != stretch.channel
            && Some(heard) != home
            && radio.attachment.as_ref().is_some_and(|it| !it.overhears)
            && (stretch.began + QUEUE_DELAY..stretch.until - QUEUE_DELAY).contains(&packet.at)
        {
            radio.strays += 1;
            radio
                .health
                .strayed(packet.at, stretch.flaw.replace(Flaw::Strays) != Some(Flaw::Strays));
        }
    }

    pub(super) fn take_report(&mut self, id: RadioId, report: Report<'_>, now: Time) {
        let Some(radio) = self.radios.get_mut(id) else { return };
        let is_shared = matches!(radio.mode(), Some(Mode::Shared { .. }));
        match (report, &mut radio.activity) {
            (Report::Attached(attachment), _) => self.attach(id, attachment, now),
            (Report::Detached(fault), _) => self.detach(id, fault, now),
            (Report::Resumed, _) => self.resume(now),
            (Report::Tuned { channel, at }, Activity::Switching { step, .. })
                if step.channel == channel =>
            {
                self.arrive(id, at);
            }
            // The answer to a command from before the radio was last attached.
            (Report::Tuned { .. }, Activity::Listening(_)) => {
                radio.activity = Activity::Waiting(now)
            }
            (Report::Refused(channel, reason), &mut Activity::Switching { step, .. })
                if step.channel == channel =>
            {
                radio.activity = Activity::Waiting(now);
                self.leave_out(id, step.channel, &reason, now);
            }
            (Report::TuneFailed(channel, reason), &mut Activity::Switching { step, .. })
                if step.channel == channel =>
            {
                self.fail(id, step.channel, &reason, now);
            }
            (Report::Retuned, Activity::Listening(stretch)) => {
                radio.health.strayed(now, stretch.flaw.replace(Flaw::Strays) != Some(Flaw::Strays));
            }
            // The dwell that has just been credited was not where we thought.
            (Report::Retuned, &mut Activity::Switching { from: Some(left), since, .. }) => {
                radio.health.strayed(now, true);
                radio.bar(left, now);
                self.planner.ledger.revoke(since - Span::seconds(1), |channel| channel == left);
                self.table.forgive();
            }
            (Report::Left { at }, _) if is_shared => self.go_away(id, at - NEWS_DELAY),
            (Report::Returned { at }, _) if is_shared => self.come_home(id, at),
            (Report::Dropped(count), activity) => {
                radio.counts.dropped += count;
                if let Activity::Listening(stretch) = activity {
                    stretch.flaw.get_or_insert(Flaw::Drops);
                }
            }
            _ => {}
        }
    }

    fn attach(&mut self, id: RadioId, attachment: Attachment, now: Time) {
        let radio = &mut self.radios[id];
        let before = radio.describe(&self.settings);
        radio.name.clone_from(&attachment.interface);
        if radio.attachment.is_none() {
            radio.health = Health::default();
            radio.health.heard(now);
            for kind in radio.faults.keys().copied().collect::<Vec<_>>() {
                radio.set_fault(kind, None, &mut self.outbox);
            }
        }
        // A visit starts at another pace than a tune.
        let is_exclusive = attachment.mode == Mode::Exclusive;
        if radio.mode().map(|mode| mode == Mode::Exclusive) != Some(is_exclusive) {
            let remembered =
                self.switch_times.get(&radio.name).filter(|it| is_exclusive && it.is_plausible());
            radio.switch = remembered.copied().unwrap_or(SwitchTimes::default());
        }
        radio.pardon();
        radio.attachment = Some(attachment);
        (radio.activity, radio.planned_visit) = (Activity::Waiting(now), None);
        self.refresh_radio(id, &before, now);
    }

    /// Selects the radio's channels again, and says so if its description is no longer `before`.
    pub(super) fn refresh_radio(&mut self, id: RadioId, before: &(&str, String), now: Time) {
        let radio = &mut self.radios[id];
        radio.select_channels(&self.settings, &mut self.outbox);
        let (mode, message) = radio.describe(&self.settings);
        if message != before.1 {
            self.outbox.notice(Notice::Radio { interface: radio.name.clone(), mode, message });
        }
        self.learn(now);
    }

    fn detach(&mut self, id: RadioId, fault: Fault, now: Time) {
        self.switch_times = self.memory().radios;
        let radio = &mut self.radios[id];
        (radio.attachment, radio.activity, radio.planned_visit) =
            (None, Activity::Waiting(Time::NEVER), None);
        radio.faults.retain(|&kind, message| kind == fault.kind && *message == fault.message);
        radio.set_fault(fault.kind, Some(fault), &mut self.outbox);
        radio.channels.clear();
        // The last dwells may have been deaf before the radio was seen to go.
        self.table.forgive();
        self.learn(now);
    }

    /// After a suspend no phase holds, and the machine may be somewhere else.
    fn resume(&mut self, now: Time) {
        self.table.restart(now);
        self.wake(now);
        self.planner.ledger.set_channels([], now);
        for radio in self.radios.iter_mut().filter(|it| it.attachment.is_some()) {
            radio.health.heard(now);
            match &mut radio.activity {
                Activity::Listening(_) => radio.activity = Activity::Waiting(now),
                Activity::Switching { since, .. } => *since = now,
                Activity::Waiting(_) | Activity::Away { .. } => {}
            }
        }
        self.learn(now);
    }

    fn arrive(&mut self, id: RadioId, at: Time) {
        let radio = &mut self.radios[id];
        let Activity::Switching { step, from, since } = radio.activity else { return };
        let began = at + self.settings.settle;
        let (until, visit) = match (radio.mode(), step.stay) {
            (Some(Mode::Shared { .. }), Stay::For(length)) => (at + length, Some(since)),
            _ => (self.planner.departure(step, began), None),
        };
        radio.switch.record(from, step.channel, began - since);
        radio.tuned(step.channel);
        radio.set_fault(FaultKind::Tuning, None, &mut self.outbox);
        radio.activity = Activity::Listening(Stretch {
            channel: step.channel,
            began,
            from: began,
            until,
            flaw: None,
            visit,
        });
        self.planner.spent += began - since;
    }

    fn fail(&mut self, id: RadioId, channel: Frequency, reason: &str, now: Time) {
        let radio = &mut self.radios[id];
        radio.next_visit = now + RETRY * 4;
        radio.activity = Activity::Waiting(if radio.home().is_some() { now } else { now + RETRY });
        if radio.failed(channel, now) {
            self.leave_out(id, channel, reason, now);
        } else if radio.failures > 1 {
            let fault = FaultKind::Tuning.because(match radio.home() {
                Some(home) => format!(
                    "{} refuses visits, so only channel {home} is heard: {reason}",
                    radio.name
                ),
                None => format!("{} cannot change channel: {reason}", radio.name),
            });
            radio.set_fault(FaultKind::Tuning, Some(fault), &mut self.outbox);
        }
    }

    fn leave_out(&mut self, id: RadioId, channel: Frequency, reason: &str, now: Time) {
        self.radios[id].leave_out(channel, reason, &mut self.outbox);
        self.radios[id].select_channels(&self.settings, &mut self.outbox);
        self.learn(now);
    }

    /// Credits a shared radio's listening up to `at`, and waits for it to come back.
    fn go_away(&mut self, id: RadioId, at: Time) {
        self.credit(id, at);
        let radio = &mut self.radios[id];
        let visit = match radio.activity {
            Activity::Listening(Stretch { visit, .. }) | Activity::Away { visit } => visit,
            Activity::Switching { since, .. } => Some(since),
            Activity::Waiting(_) => None,
        };
        radio.activity = Activity::Away { visit };
    }

    fn come_home(&mut self, id: RadioId, at: Time) {
        self.go_away(id, at);
        let radio = &mut self.radios[id];
        // The way back is taken to be as long as the way there.
        let back = at + radio.switch.longest();
        let allowance = radio.mode().and_then(|mode| self.settings.allowance(mode));
        if let (Activity::Away { visit: Some(asked) }, Some(allowance)) =
            (radio.activity, allowance)
        {
            // Whatever lasted much longer than a visit was another program's doing.
            let cost = (back - asked).min(allowance.longest * 2 + radio.switch.longest() * 2);
            radio.next_visit = asked + cost.scaled(1.0 / allowance.airtime);
        }
        radio.activity = Activity::Waiting(if matches!(self.phase, Phase::Resting { .. }) {
            Time::NEVER
        } else {
            back
        });
    }
}
