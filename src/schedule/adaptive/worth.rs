//! What listening to a channel is worth, as a function of how long it lasts.

use crate::schedule::ledger::{Arc, Coverage};
use crate::units::{Span, Time};

/// Later laps of a circle within one dwell add too little to matter.
const LAPS: i64 = 3;

/// How the ledger's arcs are valued.
#[derive(Clone, Copy)]
pub enum Worth {
    /// By the chance that an access point which was there from the start is still unheard.
    Unheard { loss: f64 },
    /// By the square of the time since they were listened for. That minimises a newcomer's mean
    /// wait, and visits each channel in proportion to the square root of its weight.
    Waiting { now: Time },
}

impl Worth {
    pub fn of(self, arc: &Arc) -> f64 {
        match self {
            Self::Unheard { loss } => loss.powi(arc.hears.into()),
            Self::Waiting { now } => (now - arc.last).as_seconds().powi(2),
        }
    }

    /// What a lap of a circle is worth, relative to the lap just before it.
    fn repeat(self) -> f64 {
        match self {
            Self::Unheard { loss } => loss,
            Self::Waiting { .. } => 0.0,
        }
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

/// The gain of a dwell against its length. It is piecewise linear.
#[derive(Default)]
pub struct GainCurve {
    /// Each length at which the slope changes, and by how much.
    bends: Vec<(Span, f64)>,
    /// For each circle, its steepest slope and all that it holds.
    ceilings: Vec<(f64, f64)>,
}

impl GainCurve {
    /// The offer at each bend from `shortest` to `longest`, and at those two.
    pub fn trace(
        &mut self,
        page: &Coverage,
        worth: Worth,
        from: Time,
        (shortest, longest): (Span, Span),
    ) -> impl Iterator<Item = Offer> {
        let Self { bends, ceilings } = self;
        bends.clear();
        ceilings.clear();
        bends.extend([(shortest, 0.0), (longest, 0.0)]);
        let laps = if worth.repeat() > 0.0 { LAPS } else { 1 };
        for (period, share, arcs) in page.laps(from) {
            let (mut steepest, mut held) = (0.0, 0.0);
            for (start, end, arc) in arcs {
                let mut rate = worth.of(arc) * share / micros(period);
                steepest = rate.max(steepest);
                for lap in (0..laps).map(|lap| period * lap) {
                    held += rate * micros(end - start);
                    if rate > 0.0 && start + lap < longest {
                        bends.extend([(start + lap, rate), (end + lap, -rate)]);
                    }
                    rate *= worth.repeat();
                }
            }
            ceilings.push((steepest, held));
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
        wanted.map(|(length, gain)| {
            let ceiling = |&(steepest, held): &(f64, f64)| held.min(steepest * micros(length));
            let ideal: f64 = ceilings.iter().map(ceiling).sum();
            Offer { length, gain, fit: (gain / ideal).min(1.0) }
        })
    }
}

fn micros(span: Span) -> f64 {
    span.as_micros() as f64
}
