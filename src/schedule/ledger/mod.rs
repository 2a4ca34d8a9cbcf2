//! The coverage ledger: which phases of which intervals have been listened for on each channel.
//!
//! An access point with interval `b` is one unknown phase on a circle of length `b`. Listening
//! covers an arc of that circle, and a sweep is complete when no arc is open.

mod circle;

use std::collections::BTreeMap;

pub use self::circle::{Arc, FADE};
use self::circle::{Circle, MAX_HEARS};
use crate::units::{Frequency, Span, Time, Tu};

/// Only a closed channel is reported as 1, however little is open.
const NEARLY: f64 = 0.9999;

/// How far beacons may stray from a strict period.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Margins {
    /// How long after its due time a beacon may arrive.
    pub guard: Span,
    /// The greatest relative difference between a sender's clock and ours.
    pub drift: f64,
}

/// The share of access points that had 0, 1, 2, ... chances to be heard.
type Histogram = [f64; MAX_HEARS as usize + 1];

/// One channel's page of the ledger.
#[derive(Clone, Debug)]
pub struct Coverage {
    /// A circle for each interval, shortest first, with the interval's probability.
    circles: Vec<(Circle, f64)>,
    drift: f64,
    /// The time for which the open arcs hold: the start of the latest unbroken listening.
    as_of: Time,
    /// The end of the latest credit.
    visited: Time,
    /// The start of this sweep's first credit.
    began: Option<Time>,
    /// The last sweep that closed this channel: when it began, and how often it heard.
    earlier: Option<(Time, Histogram)>,
}

impl Coverage {
    pub fn is_closed(&self) -> bool {
        self.circles.iter().all(|(circle, _)| circle.is_closed())
    }

    pub fn visited(&self) -> Time {
        self.visited
    }

    /// The longest interval that has an open arc.
    pub fn longest_open(&self) -> Option<Span> {
        self.longest_open_circle().map(Circle::period)
    }

    /// How long to listen from `from` to close every circle.
    pub fn closing_span(&self, from: Time) -> Span {
        let margin = self.margin(from);
        let spans = self.circles.iter().map(|(circle, _)| circle.closing_span(from, margin));
        spans.max().unwrap_or_default()
    }

    /// The first time from `from` on at which listening continues the longest open circle.
    pub fn next_opening(&self, from: Time) -> Time {
        let margin = self.margin(from);
        let opening = self.longest_open_circle().and_then(|it| it.next_opening(from + margin));
        opening.map_or(from, |opening| opening - margin)
    }

    /// Each interval's circle and probability, shortest first.
    pub fn circles(&self) -> &[(Circle, f64)] {
        &self.circles
    }

    /// The share of this sweep's work that is done: the heard part of the longest circle.
    pub fn progress(&self) -> f64 {
        let Some((longest, _)) = self.circles.last().filter(|_| !self.is_closed()) else {
            return 1.0;
        };
        let heard: Span = longest.arcs().filter(|(_, arc)| arc.hears > 0).map(|it| it.0).sum();
        (heard.as_seconds() / longest.period().as_seconds()).min(NEARLY)
    }

    /// Since when an access point must have been there for [`Self::covered`] and
    /// [`Self::unheard`] to apply to it. None if nothing has been heard.
    pub fn since(&self) -> Option<Time> {
        self.standing().map(|(began, _)| began).or(self.began)
    }

    /// The share of phases heard, by probability. An earlier complete sweep stands until this
    /// one closes.
    pub fn covered(&self) -> f64 {
        if self.earlier.is_some() || self.is_closed() {
            return 1.0;
        }
        self.histogram()[1..].iter().sum::<f64>().min(NEARLY)
    }

    /// The chance that an access point is unheard, if it misses each chance with `loss`.
    pub fn unheard(&self, loss: f64) -> f64 {
        let chance = |histogram: Histogram| -> f64 {
            histogram.iter().zip(0..).map(|(share, hears)| share * loss.powi(hears)).sum()
        };
        // Two sweeps may be thin on the same phases, so their chances do not multiply.
        let earlier = self.standing().map_or(1.0, |(_, histogram)| chance(histogram));
        chance(self.histogram()).min(earlier)
    }

    fn standing(&self) -> Option<(Time, Histogram)> {
        self.earlier.filter(|_| !self.is_closed())
    }

    fn longest_open_circle(&self) -> Option<&Circle> {
        self.circles.iter().map(|(circle, _)| circle).rfind(|circle| !circle.is_closed())
    }

    /// How far a phase may have moved when listening starts at `from`.
    fn margin(&self, from: Time) -> Span {
        if from == self.visited { Span::ZERO } else { (from - self.as_of).abs().scaled(self.drift) }
    }

    fn histogram(&self) -> Histogram {
        let mut histogram = Histogram::default();
        for (circle, share) in &self.circles {
            for (length, arc) in circle.arcs() {
                histogram[usize::from(arc.hears)] +=
                    share * length.as_seconds() / circle.period().as_seconds();
            }
        }
        histogram
    }

    /// Keeps the circles that stay in the set, and adds open ones for the rest.
    fn set_intervals(&mut self, intervals: &[(Tu, f64)]) {
        let mut old = std::mem::take(&mut self.circles);
        for &(interval, share) in intervals {
            let kept = old.iter().position(|(circle, _)| circle.period() == interval.span());
            let circle = kept.map(|index| old.swap_remove(index).0).unwrap_or_else(|| {
                self.earlier = None;
                Circle::new(interval.span(), self.visited)
            });
            self.circles.push((circle, share));
        }
    }
}

#[derive(Clone, Debug)]
pub struct Ledger {
    margins: Margins,
    intervals: Vec<(Tu, f64)>,
    channels: BTreeMap<Frequency, Coverage>,
}

impl Ledger {
    /// `intervals` are in ascending order, each with its probability.
    pub fn new(margins: Margins, intervals: Vec<(Tu, f64)>) -> Self {
        Self { margins, intervals, channels: BTreeMap::new() }
    }

    pub fn intervals(&self) -> &[(Tu, f64)] {
        &self.intervals
    }

    pub fn longest(&self) -> Span {
        self.intervals.last().map_or(Span::ZERO, |(interval, _)| interval.span())
    }

    /// How much of the end of a dwell earns no credit: lateness, and drift within one interval.
    pub fn guard(&self) -> Span {
        self.margins.guard + self.longest().scaled(self.margins.drift)
    }

    pub fn channels(&self) -> &BTreeMap<Frequency, Coverage> {
        &self.channels
    }

    pub fn is_complete(&self) -> bool {
        !self.channels.is_empty() && self.channels.values().all(Coverage::is_closed)
    }

    /// Keeps the pages of these channels, opens the missing ones, and drops the rest.
    pub fn set_channels(&mut self, channels: impl IntoIterator<Item = Frequency>, now: Time) {
        let mut old = std::mem::take(&mut self.channels);
        for channel in channels {
            let page = old.remove(&channel).unwrap_or_else(|| self.blank(now));
            self.channels.insert(channel, page);
        }
    }

    /// Records that every beacon due on `channel` between the two times would have been heard.
    pub fn credit(&mut self, channel: Frequency, from: Time, to: Time) {
        let Some(page) = self.channels.get_mut(&channel).filter(|_| from < to) else { return };
        let margin = page.margin(from);
        for (circle, _) in &mut page.circles {
            circle.widen(margin);
            circle.credit(from, to);
        }
        if from != page.visited {
            page.as_of = from;
        }
        page.visited = to;
        page.began.get_or_insert(from);
    }

    /// Withdraws everything credited to the channels that were listened to after `since`.
    pub fn revoke(&mut self, since: Time, affected: impl Fn(Frequency) -> bool) {
        let blank = self.blank(since);
        for (&channel, page) in &mut self.channels {
            if affected(channel) && page.visited >= since {
                *page = blank.clone();
            }
        }
    }

    /// Opens every arc for a new sweep, which searches for `intervals`.
    pub fn begin_sweep(&mut self, intervals: Vec<(Tu, f64)>) {
        for page in self.channels.values_mut() {
            if let Some(began) = page.began.take().filter(|_| page.is_closed()) {
                page.earlier = Some((began, page.histogram()));
            }
            page.set_intervals(&intervals);
            page.circles.iter_mut().for_each(|(circle, _)| circle.reopen());
        }
        self.intervals = intervals;
    }

    fn blank(&self, now: Time) -> Coverage {
        let mut page = Coverage {
            circles: Vec::new(),
            drift: self.margins.drift,
            as_of: now,
            visited: now,
            began: None,
            earlier: None,
        };
        page.set_intervals(&self.intervals);
        page
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::channel;

    fn at(tu: i64) -> Time {
        Time::ZERO + Span::tu(tu)
    }

    fn ledger(drift: f64) -> Ledger {
        let intervals = [100, 200].map(|tu| (Tu::new(tu).unwrap(), 0.5));
        let mut ledger = Ledger::new(Margins { guard: Span::ZERO, drift }, intervals.into());
        ledger.set_channels([channel(1)], Time::ZERO);
        ledger
    }

    #[test]
    fn coverage_and_the_chance_of_a_miss_follow_what_was_heard() {
        let mut ledger = ledger(0.0);
        ledger.credit(channel(1), at(10), at(110));
        let page = &ledger.channels()[&channel(1)];
        assert_eq!((page.covered(), page.since()), (0.75, Some(at(10))));
        assert!((page.unheard(0.2) - (0.25 + 0.75 * 0.2)).abs() < 1e-12);
        ledger.credit(channel(1), at(310), at(410));
        assert!(ledger.is_complete());

        ledger.begin_sweep(ledger.intervals().to_vec());
        let page = &ledger.channels()[&channel(1)];
        assert_eq!((page.covered(), page.progress(), page.since()), (1.0, 0.0, Some(at(10))));
    }

    #[test]
    fn halves_that_meet_exactly_leave_a_gap_under_drift_unless_listening_was_unbroken() {
        let (mut broken, mut unbroken) = (ledger(1e-4), ledger(1e-4));
        for (ledger, second) in [(&mut broken, 2110), (&mut unbroken, 110)] {
            ledger.credit(channel(1), at(10), at(110));
            ledger.credit(channel(1), at(second), at(second + 100));
        }
        assert_eq!((broken.is_complete(), unbroken.is_complete()), (false, true));
    }
}
