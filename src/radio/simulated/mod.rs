//! Seeded air and radios on a virtual clock. An hour of it passes in a moment.

mod air;
mod hardware;
mod paced;
mod population;

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

pub use self::air::AccessPoint;
pub use self::hardware::Hardware;
pub use self::paced::Paced;
pub use self::population::Population;
use super::Radios;
use crate::engine::{Command, RadioId, Report};
use crate::units::{Frequency, Span, Time};
use crate::wire::{LinkType, Packet};

/// The channel that a radio heard, from when until when.
pub type Window = (Frequency, Time, Time);

enum Happening {
    Report(Report<'static>),
    /// The radio starts to hear this channel, or none.
    Hear(Option<Frequency>),
}

/// A radio's place on the air.
#[derive(Default)]
struct Receiver {
    channel: Option<Frequency>,
    /// The next beacon of each access point in earshot: its arrival, the sender and its number.
    coming: BinaryHeap<Reverse<(Time, usize, i64)>>,
}

pub struct Simulator {
    now: Time,
    air: Vec<AccessPoint>,
    pub hardware: Vec<Hardware>,
    receivers: Vec<Receiver>,
    /// What is to happen, by time and then in the order in which it was added.
    agenda: BTreeMap<(Time, u64), (RadioId, Happening)>,
    added: u64,
    /// The deadline that was last asked for, and when its timer will really fire.
    timer: (Time, Time),
    rng: Xoshiro256PlusPlus,
    packet: Vec<u8>,
    /// Each change of what a radio hears, once that is recorded.
    trace: Option<Vec<(RadioId, Time, Option<Frequency>)>>,
}

impl Simulator {
    pub fn new(air: Vec<AccessPoint>, hardware: Vec<Hardware>, seed: u64) -> Self {
        let mut simulator = Self {
            now: Time::ZERO,
            air,
            receivers: hardware.iter().map(|_| Receiver::default()).collect(),
            hardware,
            agenda: BTreeMap::new(),
            added: 0,
            timer: (Time::ZERO, Time::ZERO),
            rng: Xoshiro256PlusPlus::seed_from_u64(seed),
            packet: Vec::new(),
            trace: None,
        };
        (0..simulator.hardware.len()).for_each(|radio| simulator.attach(radio));
        simulator
    }

    /// Starts to record where the radios listen, which takes ever more memory.
    pub fn record(&mut self) {
        let places = self.receivers.iter().enumerate();
        self.trace = Some(places.map(|(radio, it)| (radio, self.now, it.channel)).collect());
    }

    /// Where a radio has really listened since [`Self::record`].
    pub fn windows(&self, radio: RadioId) -> Vec<Window> {
        let changes = self.trace.iter().flatten().filter(|it| it.0 == radio);
        let ends = changes.clone().skip(1).map(|it| it.1).chain([self.now]);
        changes.zip(ends).filter_map(|(&(_, start, it), end)| Some((it?, start, end))).collect()
    }

    /// Makes a radio appear, or report that its [`Hardware::attachment`] has changed.
    pub fn attach(&mut self, radio: RadioId) {
        self.hear(radio, self.hardware[radio].attachment.mode.home());
        self.inject(radio, Report::Attached(self.hardware[radio].attachment.clone()));
    }

    /// Has a radio report something now.
    pub fn inject(&mut self, radio: RadioId, report: Report<'static>) {
        self.add(self.now, radio, Happening::Report(report));
    }

    /// Changes the access points from now on.
    #[cfg(test)]
    pub fn change_air(&mut self, change: impl FnOnce(&mut Vec<AccessPoint>)) {
        change(&mut self.air);
        (0..self.receivers.len()).for_each(|radio| self.hear(radio, self.receivers[radio].channel));
    }

    /// Makes a radio deaf and drops what it was about to report, until it is tuned or attached.
    pub fn cut_off(&mut self, radio: RadioId) {
        self.agenda.retain(|_, (owner, _)| *owner != radio);
        self.hear(radio, None);
    }

    fn add(&mut self, at: Time, radio: RadioId, happening: Happening) {
        self.added += 1;
        self.agenda.insert((at, self.added), (radio, happening));
    }

    fn hear(&mut self, radio: RadioId, channel: Option<Frequency>) {
        let hardware = &self.hardware[radio];
        let channel =
            channel.map(|it| hardware.stuck_on.unwrap_or(it)).filter(|_| hardware.silent_for == 0);
        if let Some(trace) = &mut self.trace {
            trace.push((radio, self.now, channel));
        }
        self.receivers[radio].channel = channel;
        self.receivers[radio].coming.clear();
        if channel.is_some() {
            (0..self.air.len()).for_each(|sender| self.expect(radio, sender, self.now));
        }
    }

    fn expect(&mut self, radio: RadioId, sender: usize, from: Time) {
        let receiver = &mut self.receivers[radio];
        // The horizon ends the search for a sender that is never heard.
        let horizon = from.max(self.air[sender].arrives) + Span::seconds(3600);
        let next = receiver
            .channel
            .and_then(|channel| self.air[sender].first_heard(channel, from, horizon));
        receiver.coming.extend(next.map(|(number, at)| Reverse((at, sender, number))));
    }

    fn late(&mut self, radio: RadioId) -> Span {
        let most = self.hardware.get(radio).map_or(0, |it| it.jitter.as_micros());
        Span::micros(self.rng.random_range(0..=most))
    }

    /// Moves a radio in a call that starts at `start`, and gives the time at which it ends.
    fn switch(
        &mut self,
        radio: RadioId,
        start: Time,
        from: Option<Frequency>,
        to: Option<Frequency>,
    ) -> Time {
        let (late, hardware) = (self.late(radio), &self.hardware[radio]);
        let is_near = from.and_then(Frequency::band) == to.and_then(Frequency::band);
        let took = if is_near { hardware.switch } else { hardware.band_switch } + late;
        self.add(start + took - took.scaled(hardware.deaf_share), radio, Happening::Hear(None));
        self.add(start + took, radio, Happening::Hear(to));
        start + took
    }

    fn deliver(&mut self, radio: RadioId) -> Option<(RadioId, Report<'_>)> {
        let Reverse((at, sender, number)) = self.receivers[radio].coming.pop()?;
        self.expect(radio, sender, at + Span::micros(1));
        let (channel, sender) = (self.receivers[radio].channel?, &mut self.air[sender]);
        let signal = sender.signal - if channel == sender.channel { 0 } else { 6 }
            + self.rng.random_range(-2..=2);
        sender.frame.set_tsf(sender.tsf(number));
        sender.frame.received(channel.0, signal, &mut self.packet);
        Some((
            radio,
            Report::Frame(Packet { at, link: LinkType::RADIOTAP, bytes: &self.packet, missing: 0 }),
        ))
    }
}

impl Radios for Simulator {
    fn now(&self) -> Time {
        self.now
    }

    fn wall_offset(&self) -> Span {
        Span::ZERO
    }

    fn names(&self) -> Vec<String> {
        self.hardware.iter().map(|it| it.attachment.interface.clone()).collect()
    }

    fn command(&mut self, radio: RadioId, command: Command) {
        let hardware = &mut self.hardware[radio];
        match command {
            Command::Tune(to) | Command::Visit(to, _) if hardware.refuses.contains(&to) => {
                self.inject(radio, Report::Refused(to, "the channel is disabled".into()));
            }
            Command::Tune(to) | Command::Visit(to, _) if hardware.fails.contains(&to) => {
                self.inject(radio, Report::TuneFailed(to, "the device is busy".into()));
            }
            Command::Tune(channel) | Command::Visit(channel, _) => {
                let at = self.switch(radio, self.now, self.receivers[radio].channel, Some(channel));
                self.add(at, radio, Happening::Report(Report::Tuned { channel, at }));
                if let Command::Visit(_, length) = command {
                    self.add(
                        at + length,
                        radio,
                        Happening::Report(Report::Returned { at: at + length }),
                    );
                    self.switch(
                        radio,
                        at + length,
                        Some(channel),
                        self.hardware[radio].attachment.mode.home(),
                    );
                }
            }
            Command::Reopen => {
                hardware.silent_for = hardware.silent_for.saturating_sub(1);
                self.attach(radio);
            }
            Command::Rest => self.cut_off(radio),
        }
    }

    fn next(&mut self, deadline: Time) -> (Time, Option<(RadioId, Report<'_>)>) {
        if self.timer.0 != deadline {
            self.timer =
                (deadline, if deadline > self.now { deadline + self.late(0) } else { deadline });
        }
        loop {
            let beacons = self
                .receivers
                .iter()
                .zip(0..)
                .filter_map(|(it, radio)| Some((it.coming.peek()?.0.0, radio)));
            let (beacon, radio) = beacons.min().unwrap_or((Time::NEVER, 0));
            let Some(entry) = self
                .agenda
                .first_entry()
                .filter(|it| it.key().0 <= beacon.min(self.timer.1.max(self.now)))
            else {
                self.now = self.now.max(beacon.min(self.timer.1));
                return (self.now, if beacon <= self.timer.1 { self.deliver(radio) } else { None });
            };
            self.now = self.now.max(entry.key().0);
            match entry.remove() {
                (radio, Happening::Hear(channel)) => self.hear(radio, channel),
                (radio, Happening::Report(report)) => return (self.now, Some((radio, report))),
            }
        }
    }
}
