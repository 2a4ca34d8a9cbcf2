//! What listening to a channel is worth, as a function of how long it lasts.

use std::collections::BTreeMap;

use crate::schedule::ledger::{Arc, Circle, Coverage, FADE};
use crate::units::{Frequency, Span, Time, Tu};

/// How the ledger's arcs are valued.
#[derive(Clone, Copy)]
pub enum Worth {
    /// By the chance that an access point which was there from the start is still unheard.
    Unheard { loss: f64, now: Time },
    /// By the square of the time since they were listened for. That minimises a newcomer's mean
    /// wait, and visits each channel in proportion to the square root of its weight.
    Waiting { now: Time },
}

impl Worth {
    fn of(self, arc: &Arc) -> f64 {
        match self {
            Self::Unheard { now, .. } if arc.hears > 0 && now - arc.last < FADE => 0.0,
            Self::Unheard { loss, .. } => loss.powi(arc.hears.into()),
            Self::Waiting { now } => (now - arc.last).as_seconds().powi(2),
        }
    }

    /// The greatest and the mean worth of a circle's phases.
    fn of_circle(self, circle: &Circle) -> (f64, f64) {
        // Nearly all planning is done while watching, so that case has a short cut.
        if let Self::Waiting { now } = self {
            return circle.ages().squared(now);
        }
        let (greatest, sum) = circle.arcs().fold((0.0, 0.0), |(greatest, sum), (length, arc)| {
            let worth = self.of(arc);
            (worth.max(greatest), sum + worth * micros(length))
        });
        (greatest, sum / micros(circle.period()))
    }
}

/// A channel's circles, each with the chance that an access point is on it.
#[derive(Clone, Copy)]
pub struct Stakes<'a> {
    page: &'a Coverage,
    channel: Frequency,
    weight: f64,
    expected: &'a [(Frequency, Tu, f64)],
}

impl<'a> Stakes<'a> {
    pub fn new(
        page: &'a Coverage,
        channel: Frequency,
        weights: &BTreeMap<Frequency, f64>,
        expected: &'a [(Frequency, Tu, f64)],
    ) -> Self {
        Self { page, channel, weight: weights.get(&channel).copied().unwrap_or_default(), expected }
    }

    fn circles(self) -> impl Iterator<Item = (&'a Circle, f64)> {
        self.page.circles().iter().map(move |(circle, share)| {
            let more = self
                .expected
                .iter()
                .find(|it| (it.0, it.1.span()) == (self.channel, circle.period()));
            (circle, self.weight * share + more.map_or(0.0, |it| it.2))
        })
    }
}

/// What a dwell of one length would bring.
#[derive(Clone, Copy)]
pub struct Offer {
    pub length: Span,
    pub gain: f64,
    /// The gain, as a share of what the same length could gain at the best of moments.
    pub fit: f64,
}

/// The most that a channel can yield, whenever a dwell begins.
#[derive(Default)]
pub struct Ceiling {
    /// For each circle, its steepest slope and all that it holds.
    circles: Vec<(f64, f64)>,
}

impl Ceiling {
    pub fn measure(&mut self, stakes: Stakes<'_>, worth: Worth) {
        self.circles.clear();
        for (circle, share) in stakes.circles() {
            let (greatest, mean) = worth.of_circle(circle);
            self.circles.push((greatest * share / micros(circle.period()), mean * share));
        }
    }

    /// No dwell that takes `extra` time beyond its length gains more per microsecond.
    pub fn rate(&self, extra: Span) -> f64 {
        let bends =
            self.circles.iter().filter(|it| it.0 > 0.0).map(|(steepest, held)| held / steepest);
        bends.map(|length| self.gain(length) / (length + micros(extra))).fold(0.0, f64::max)
    }

    /// No dwell gains more than this.
    pub fn total(&self) -> f64 {
        self.circles.iter().map(|(_, held)| held).sum()
    }

    fn gain(&self, length: f64) -> f64 {
        self.circles.iter().map(|(steepest, held)| held.min(steepest * length)).sum()
    }
}

/// The gain of a dwell against its length. It is piecewise linear.
#[derive(Default)]
pub struct GainCurve {
    /// Each length at which the slope changes, and by how much.
    bends: Vec<(Span, f64)>,
    ceiling: Ceiling,
}

impl GainCurve {
    /// The offer at each bend from `shortest` to `longest`, and at those two.
    pub fn trace(
        &mut self,
        stakes: Stakes<'_>,
        worth: Worth,
        from: Time,
        (shortest, longest): (Span, Span),
    ) -> impl Iterator<Item = Offer> {
        let Self { bends, ceiling } = self;
        ceiling.measure(stakes, worth);
        bends.clear();
        bends.extend([(shortest, 0.0), (longest, 0.0)]);
        for (circle, share) in stakes.circles() {
            let (scale, mut slope) = (share / micros(circle.period()), 0.0);
            for (start, _, arc) in circle.lap(from).take_while(|it| it.0 < longest) {
                let rate = worth.of(arc) * scale;
                bends.extend((rate != slope).then_some((start, rate - slope)));
                slope = rate;
            }
            bends.extend((slope > 0.0).then_some((circle.period(), -slope)));
        }
        bends.sort_unstable_by_key(|&(length, _)| length);
        let (mut reached, mut gain, mut rate) = (Span::ZERO, 0.0, 0.0);
        let points = bends.chunk_by(|a, b| a.0 == b.0).map(move |bends| {
            gain += rate * micros(bends[0].0 - reached);
            rate += bends.iter().map(|(_, change)| change).sum::<f64>();
            reached = bends[0].0;
            (reached, gain.max(0.0))
        });
        let wanted =
            points.skip_while(move |it| it.0 < shortest).take_while(move |it| it.0 <= longest);
        wanted.map(|(length, gain)| Offer {
            length,
            gain,
            fit: (gain / ceiling.gain(micros(length))).min(1.0),
        })
    }
}

fn micros(span: Span) -> f64 {
    span.as_micros() as f64
}
