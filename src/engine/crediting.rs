//! Turns listening into coverage and into evidence, as far as the radio can be believed.

use super::health::Hearing;
use super::listener::{Activity, Flaw, STUCK};
use super::{Engine, FaultKind, RadioId};
use crate::units::{Span, Time};
use crate::wire::Checksums;

/// So few damaged frames may all be from one distant sender.
const CHECKSUM_SAMPLE: u64 = 50;

impl Engine {
    /// Accounts for a radio's listening up to `now`.
    pub(super) fn credit(&mut self, id: RadioId, now: Time) {
        let guard = self.planner.ledger.guard();
        let radio = &mut self.radios[id];
        let is_trusted = radio.is_trusted();
        let Activity::Listening(stretch) = &mut radio.activity else { return };
        // The kernel ends a visit on time, however late we look.
        let to = if stretch.visit.is_some() { now.min(stretch.until) } else { now } - guard;
        let (channel, from, flaw) = (stretch.channel, stretch.from, stretch.flaw);
        self.planner.spent +=
            (to - from).max(Span::ZERO) + if from == stretch.began { guard } else { Span::ZERO };
        stretch.from = to.max(from);

        if flaw.is_some() {
            radio.bar(channel, now);
        } else if is_trusted && from < to {
            self.planner.ledger.credit(channel, from, to);
            let missed = self.table.listened(channel, from, to);
            radio.health.listened(to - from, missed, self.table.iter().len() == 0);
        }
        self.diagnose(id, now);

        let radio = &mut self.radios[id];
        if let Activity::Listening(stretch) = &mut radio.activity {
            match stretch.flaw.take() {
                // Frames that are still queued cannot be told from those that were dropped.
                Some(Flaw::Drops) => stretch.from = stretch.from.max(now),
                // Not knowing where the radio is makes the next dwell tune it.
                Some(Flaw::Strays) if stretch.visit.is_none() => {
                    radio.activity = Activity::Waiting(now)
                }
                _ => {}
            }
        }
        self.table.remove_lost(&mut self.outbox.changes());
    }

    /// Raises and clears the faults that only a radio's frames, or their absence, reveal.
    pub(super) fn diagnose(&mut self, id: RadioId, now: Time) {
        let radio = &mut self.radios[id];
        if radio.attachment.is_none() {
            return;
        }
        let was_trusted = radio.is_trusted();
        let (hearing, counts) = (radio.health.hearing(), radio.counts);
        let doubts_checksums = counts.damaged >= CHECKSUM_SAMPLE && counts.doubts_checksums();
        let findings = [
            (
                FaultKind::Mistuned,
                radio.health.is_mistuned(now),
                "is on other channels than the one that was set, so no coverage is claimed; its \
                 driver may not tune in monitor mode, or another program tunes it",
            ),
            (
                FaultKind::Silent,
                hearing == Hearing::Silent,
                "hears nothing, though several neighbors should be heard; no coverage or loss is \
                 claimed until it does, and it is retuned and reopened; if that fails, replug it",
            ),
            (
                FaultKind::Quiet,
                hearing == Hearing::Quiet,
                "has heard nothing for a minute; either no network is in range, or its driver \
                 delivers no frames in monitor mode; see `overhear doctor --measure`",
            ),
            (
                FaultKind::Checksums,
                doubts_checksums && self.settings.checksums == Checksums::Verify,
                "delivers nearly all beacons with a wrong checksum; if its driver is at fault, \
                 use --ignore-fcs",
            ),
        ];
        for (kind, holds, text) in findings {
            let fault = holds.then(|| kind.because(format!("{} {text}", radio.name)));
            radio.set_fault(kind, fault, &mut self.outbox);
        }
        if radio.is_stuck(now) {
            let (name, seconds) = (&radio.name, STUCK.as_seconds());
            let fault = FaultKind::Tuning.because(format!(
                "the driver of {name} has not answered for {seconds} s; replug the radio"
            ));
            radio.set_fault(FaultKind::Tuning, Some(fault), &mut self.outbox);
        }

        if was_trusted && !radio.is_trusted() {
            // It took a while to notice, so the latest credit and misses are suspect too.
            let since =
                if hearing == Hearing::Silent { radio.health.last_frame } else { now - STUCK };
            self.planner.ledger.revoke(since, |channel| radio.channels.contains(&channel));
            self.table.forgive();
        }
    }
}
