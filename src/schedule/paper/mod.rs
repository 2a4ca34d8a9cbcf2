//! The paper's strategies that need no solver. Each yields its schedule a dwell at a time.

mod chan_train;
mod gains;
mod greedy;

use std::iter::repeat_n;

use self::chan_train::ChanTrain;
use self::gains::{Exact, Undiscovered};
use self::greedy::{Greedy, Tiebreak};
use super::{Dwell, Problem, ScheduleError, Strategy};

pub type Dwells = Box<dyn Iterator<Item = Dwell> + Send>;

/// The choice for each slot: an index into the problem's channels, or none for an idle slot.
pub type Slots = Box<dyn Iterator<Item = Option<usize>> + Send>;

/// The dwells of a strategy of this module. Any other strategy is taken as `greedy-dtr`.
pub fn dwells(problem: &Problem, strategy: Strategy, seed: u64) -> Result<Dwells, ScheduleError> {
    Ok(Box::new(problem.dwells(slots(problem, strategy, seed)?)))
}

/// Like [`dwells`], a slot at a time.
pub fn slots(problem: &Problem, strategy: Strategy, seed: u64) -> Result<Slots, ScheduleError> {
    let (channels, periods) = (0..problem.channels().len(), problem.periods());
    let each_for = |slots: usize| move |channel| repeat_n(Some(channel), slots);
    Ok(match (strategy, &periods[..]) {
        (Strategy::Psv, &[.., longest]) => Box::new(channels.flat_map(each_for(longest))),
        (Strategy::OptB2, &[short, long]) => {
            let back = channels.clone().rev().flat_map(each_for(long - short));
            Box::new(channels.flat_map(each_for(short)).chain(back))
        }
        (Strategy::OptB2, _) => return Err(ScheduleError::NeedsTwoIntervals(periods.len())),
        _ => {
            let exact = Undiscovered::new(problem);
            match exact.narrowed() {
                Some(narrow) => by_gain(narrow, strategy, seed),
                None => by_gain(exact, strategy, seed),
            }
        }
    })
}

/// Follows `start`, idling where it would discover nothing, and goes on as `greedy-dtr` does.
#[cfg(feature = "solver")]
pub fn completed(problem: &Problem, start: &[Option<usize>]) -> Vec<Option<usize>> {
    let mut undiscovered = Undiscovered::new(problem);
    let mut slots = Vec::new();
    while !undiscovered.is_empty() {
        let slot = slots.len();
        let choice = match start.get(slot) {
            Some(choice) => choice.filter(|&it| undiscovered.gain_after(it, slot, 0).is_some()),
            None => gains::members(undiscovered.best(slot)).last(),
        };
        if let Some(channel) = choice {
            undiscovered.listen(channel, slot);
        }
        slots.push(choice);
    }
    slots
}

fn by_gain<G: Exact>(undiscovered: Undiscovered<G>, strategy: Strategy, seed: u64) -> Slots {
    let tiebreak = match strategy {
        Strategy::ChanTrain => return Box::new(ChanTrain::new(undiscovered)),
        Strategy::GreedyRnd | Strategy::GreedyRndSwt => Tiebreak::random(seed),
        _ => Tiebreak::Highest,
    };
    let sticky = matches!(strategy, Strategy::GreedyDtrSwt | Strategy::GreedyRndSwt);
    Box::new(Greedy::new(undiscovered, tiebreak, sticky))
}
