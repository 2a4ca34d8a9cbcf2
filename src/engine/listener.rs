//! What the engine knows about one radio.

use std::collections::BTreeMap;

use super::health::Health;
use super::messages::Outbox;
use super::{Attachment, Fault, FaultKind, Mode, Notice, Settings};
use crate::neighbors::FrameCounts;
use crate::schedule::adaptive::{Step, SwitchTimes};
use crate::units::{Frequency, Span, Time};

/// A channel on which a dwell came to nothing is left alone for this long, so that the planner
/// does not go back to it at once and forever.
const BAR: Span = Span::seconds(3);

/// A channel is left out after failing this often, while others work.
const FAILURES: u8 = 3;

/// A radio that takes this long to answer is reported as stuck.
pub const STUCK: Span = Span::seconds(10);

/// Listening on one channel, of which the time before `from` has been accounted for.
#[derive(Clone, Copy, Debug)]
pub struct Stretch {
    pub channel: Frequency,
    pub began: Time,
    pub from: Time,
    pub until: Time,
    pub flaw: Option<Flaw>,
    /// When the visit was asked for, if this is one.
    pub visit: Option<Time>,
}

/// Why a stretch earns no credit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flaw {
    Drops,
    Strays,
}

#[derive(Clone, Copy, Debug)]
pub enum Activity {
    /// Not known to listen anywhere. The engine decides again at this time.
    Waiting(Time),
    Switching {
        step: Step,
        from: Option<Frequency>,
        since: Time,
    },
    Listening(Stretch),
    /// A shared radio is off its channel until it reports back, since our visit was asked for.
    Away {
        visit: Option<Time>,
    },
}

/// How a channel has fared on this radio.
#[derive(Clone, Copy, Debug, Default)]
struct Record {
    barred_until: Time,
    failures: u8,
    is_announced: bool,
}

pub struct Listener {
    /// The interface, or what was asked for while there is none.
    pub name: String,
    pub attachment: Option<Attachment>,
    pub activity: Activity,
    pub switch: SwitchTimes,
    pub health: Health,
    pub counts: FrameCounts,
    /// Frames from another channel than the one that was set.
    pub strays: u64,
    pub dwells: u64,
    pub faults: BTreeMap<FaultKind, String>,
    /// Tunes that failed since the last that worked.
    pub failures: u32,
    /// The time from which the airtime budget allows the next visit.
    pub next_visit: Time,
    /// The visit that waits for its phase: where, when to ask, and for how long.
    pub planned_visit: Option<(Frequency, Time, Span)>,
    /// The channel that it last probed, while its word was not trusted.
    pub probed: Option<Frequency>,
    /// The channels that it can reach and that are wanted, in ascending order.
    pub channels: Vec<Frequency>,
    records: BTreeMap<Frequency, Record>,
}

impl Listener {
    pub fn new(name: String) -> Self {
        Self {
            name,
            attachment: None,
            activity: Activity::Waiting(Time::NEVER),
            switch: SwitchTimes::default(),
            health: Health::default(),
            counts: FrameCounts::default(),
            strays: 0,
            dwells: 0,
            faults: BTreeMap::new(),
            failures: 0,
            next_visit: Time::ZERO,
            planned_visit: None,
            probed: None,
            channels: Vec::new(),
            records: BTreeMap::new(),
        }
    }

    pub fn mode(&self) -> Option<Mode> {
        self.attachment.as_ref().map(|attachment| attachment.mode)
    }

    pub fn home(&self) -> Option<Frequency> {
        self.mode()?.home()
    }

    /// When the engine next has to look at this radio, if no report comes.
    pub fn deadline(&self) -> Time {
        match self.activity {
            Activity::Waiting(until) | Activity::Listening(Stretch { until, .. }) => until,
            Activity::Switching { .. } | Activity::Away { .. } => Time::NEVER,
        }
    }

    /// The channel that it listens to or is on its way to.
    pub fn channel(&self) -> Option<Frequency> {
        match self.activity {
            Activity::Switching { step, .. } => Some(step.channel),
            Activity::Listening(stretch) => Some(stretch.channel),
            Activity::Waiting(_) | Activity::Away { .. } => None,
        }
    }

    /// Whether another radio would repeat this one's work on `channel`.
    pub fn holds(&self, channel: Frequency) -> bool {
        let planned = self.planned_visit.map(|visit| visit.0);
        self.is_trusted() && [self.channel(), self.home(), planned].contains(&Some(channel))
    }

    pub fn is_trusted(&self) -> bool {
        ![FaultKind::Mistuned, FaultKind::Silent].iter().any(|kind| self.faults.contains_key(kind))
    }

    pub fn is_stuck(&self, now: Time) -> bool {
        matches!(self.activity, Activity::Switching { since, .. } if now - since >= STUCK)
    }

    pub fn may_visit(&self, channel: Frequency, now: Time) -> bool {
        self.channels.binary_search(&channel).is_ok()
            && self.records.get(&channel).is_none_or(|it| it.barred_until <= now)
    }

    pub fn bar(&mut self, channel: Frequency, now: Time) {
        self.records.entry(channel).or_default().barred_until = now + BAR;
    }

    pub fn tuned(&mut self, channel: Frequency) {
        self.records.remove(&channel);
        (self.failures, self.dwells) = (0, self.dwells + 1);
    }

    /// Counts a failed tune against the channel, unless every channel fails alike. Says whether
    /// the channel should now be left out.
    pub fn failed(&mut self, channel: Frequency, now: Time) -> bool {
        self.bar(channel, now);
        let record = self.records.entry(channel).or_default();
        record.failures = record.failures.saturating_add((self.failures == 0).into());
        self.failures = self.failures.saturating_add(1);
        record.failures >= FAILURES
    }

    /// Takes a channel out until [`Self::pardon`], and says so the first time.
    pub fn leave_out(&mut self, channel: Frequency, reason: &str, outbox: &mut Outbox) {
        let record = self.records.entry(channel).or_default();
        record.failures = FAILURES;
        if !std::mem::replace(&mut record.is_announced, true) {
            let message = format!("channel {channel} is left out: {reason}");
            outbox.notice(Notice::ChannelLeftOut {
                interface: self.name.clone(),
                freq_mhz: channel,
                message,
            });
        }
    }

    /// Gives the channels that were left out one more try.
    pub fn pardon(&mut self) {
        self.records
            .values_mut()
            .for_each(|record| record.failures = record.failures.min(FAILURES - 1));
    }

    /// Works out [`Self::channels`] again.
    pub fn select_channels(&mut self, settings: &Settings, outbox: &mut Outbox) {
        let Some(Attachment { channels: usable, mode, .. }) = self.attachment.clone() else {
            return self.channels.clear();
        };
        for channel in settings.channels.named().filter(|it| !usable.contains(it)) {
            self.leave_out(
                channel,
                "the radio lacks it, or the regulatory domain disables it",
                outbox,
            );
        }
        let can_move = mode == Mode::Exclusive || settings.allowance(mode).is_some();
        let works =
            |it: &Frequency| self.records.get(it).is_none_or(|record| record.failures < FAILURES);
        let reachable = usable.into_iter().filter(|&it| can_move || Some(it) == self.home());
        self.channels =
            reachable.filter(|&it| settings.channels.contains(it)).filter(works).collect();
        self.channels.sort();

        let complaint = || {
            let name = &self.name;
            FaultKind::NoChannels.because(if can_move {
                format!(
                    "{name} can reach none of the configured channels; change `channels`, or see \
                     `overhear doctor`"
                )
            } else {
                format!(
                    "{name} cannot leave its channel, and is on none of the configured ones; \
                     change `channels`, allow visits, or use another radio"
                )
            })
        };
        self.set_fault(FaultKind::NoChannels, self.channels.is_empty().then(complaint), outbox);
    }

    /// Raises or clears the fault of this kind, and says so if that is news.
    pub fn set_fault(&mut self, kind: FaultKind, fault: Option<Fault>, outbox: &mut Outbox) {
        match (fault, self.faults.contains_key(&kind)) {
            (Some(Fault { message, .. }), false) => {
                self.faults.insert(kind, message.clone());
                outbox.notice(Notice::RadioProblem { interface: self.name.clone(), kind, message });
            }
            (None, true) => {
                self.faults.remove(&kind);
                outbox.notice(Notice::RadioRecovered { interface: self.name.clone(), kind });
            }
            _ => {}
        }
    }
}
