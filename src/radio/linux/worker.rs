//! One thread for each radio. It makes the calls that may block, so that nothing else waits.

use std::os::fd::AsFd;
use std::sync::mpsc::TryRecvError;

use nix::errno::Errno;

use super::absences::{Absences, Reason};
use super::capture::Capture;
use super::clock;
use super::holder::{Grip, Holder};
use super::kernel::News;
use super::mailbox::{Inbox, Outlet, wait};
use crate::engine::{Command, Fault, FaultKind, Mode, RadioId, Report, Role};
use crate::units::{Frequency, Span, Time};

/// The system is looked at this often, for what comes without news, such as rfkill.
const POLL: Span = Span::seconds(1);

/// However much news there is, it is looked at no more often than this.
const LEAST_POLL: Span = Span::millis(25);

/// How long a visit and a scan are waited for.
const VISIT_LIMIT: Span = Span::seconds(5);
const SCAN_LIMIT: Span = Span::seconds(30);

/// A station that has scanned gets this long to connect undisturbed.
const CONNECTING: Span = Span::millis(1500);

pub enum Order {
    Command(Command),
    /// The capture has failed.
    Recapture,
}

pub enum Message {
    Report(Report<'static>),
    Capture(Option<Capture>),
}

pub struct Worker {
    id: RadioId,
    holder: Holder,
    outlet: Outlet<(RadioId, Message)>,
    /// What the engine was last told. None has it told again.
    told: Option<Result<Grip, Fault>>,
    /// The interface that the engine has a capture on.
    captured: Option<u32>,
    /// The channel that we last set.
    tuned: Option<Frequency>,
    refuses_visits: bool,
    absences: Absences,
    /// The visit that was asked for and has not begun.
    visit: Option<(u64, Frequency)>,
    looked: Time,
    /// Never, while it rests.
    next_look: Time,
}

impl Worker {
    pub fn new(id: RadioId, holder: Holder, outlet: Outlet<(RadioId, Message)>) -> Self {
        Self {
            id,
            holder,
            outlet,
            told: None,
            captured: None,
            tuned: None,
            refuses_visits: false,
            absences: Absences::default(),
            visit: None,
            looked: Time::ZERO,
            next_look: Time::ZERO,
        }
    }

    /// Returns, with the radio restored, when the sender of the orders is dropped.
    pub fn run(mut self, orders: &Inbox<Order>) {
        loop {
            if clock::now() >= self.next_look {
                self.look();
            }
            let feed = self.holder.connection.as_ref().map(|(_, feed)| feed);
            let descriptors: Vec<_> = [orders.as_fd()]
                .into_iter()
                .chain(feed.into_iter().flat_map(|it| it.descriptors()))
                .collect();
            let ready = wait(&descriptors, self.next_look.min(self.absences.deadline()));
            let now = clock::now();
            for news in feed.map(|feed| feed.read([ready[1], ready[2]])).unwrap_or_default() {
                self.take_news(news, now);
            }
            if self.absences.expire(now) {
                if let Some((_, channel)) = self.visit.take() {
                    self.report(Report::TuneFailed(channel, "the visit never began".into()));
                }
                self.report(Report::Returned { at: now });
            }
            loop {
                match orders.take() {
                    Ok(order) => self.obey(order),
                    Err(TryRecvError::Empty) => break,
                    Err(TryRecvError::Disconnected) => return,
                }
            }
        }
    }

    fn report(&self, report: Report<'static>) {
        self.outlet.send((self.id, Message::Report(report)));
    }

    fn grip(&self) -> Option<&Grip> {
        self.told.as_ref()?.as_ref().ok()
    }

    /// Tells the engine how things stand, if that has changed.
    fn look(&mut self) {
        self.looked = clock::now();
        self.next_look = self.looked + POLL;
        let standing = self.holder.reconcile().and_then(|mut grip| {
            self.refuses_visits &= self.grip().is_none_or(|earlier| earlier.user == grip.user);
            if let (Mode::Shared { longest_visit, .. }, true) =
                (&mut grip.attachment.mode, self.refuses_visits)
            {
                *longest_visit = Span::ZERO;
            }
            self.capture(&grip).map(|()| grip)
        });
        if self.told.as_ref() == Some(&standing) {
            return self.check_channel();
        }
        self.tuned = None;
        match &standing {
            Ok(grip) => self.report(Report::Attached(grip.attachment.clone())),
            Err(fault) => {
                self.report(Report::Detached(fault.clone()));
                self.close_capture();
            }
        }
        if self.absences.is_away() {
            self.report(Report::Left { at: self.looked });
        }
        self.told = Some(standing);
    }

    /// Frames would show this too, but only where there are any.
    fn check_channel(&mut self) {
        if let (Some(monitor), Some(tuned)) = (self.grip().map(|it| it.monitor), self.tuned)
            && let Some((kernel, _)) = &mut self.holder.connection
            && kernel.wifi.frequency(monitor).is_some_and(|it| it != u32::from(tuned.0))
        {
            self.tuned = None;
            self.report(Report::Retuned);
        }
    }

    fn capture(&mut self, grip: &Grip) -> Result<(), Fault> {
        if self.captured != Some(grip.monitor) {
            let name = &grip.monitor_name;
            let capture = Capture::open(name).map_err(|error| {
                FaultKind::Failed
                    .because(format!("cannot capture on {name}: {error}; see `overhear doctor`"))
            })?;
            self.outlet.send((self.id, Message::Capture(Some(capture))));
            (self.captured, self.told) = (Some(grip.monitor), None);
        }
        Ok(())
    }

    fn close_capture(&mut self) {
        if self.captured.take().is_some() {
            self.outlet.send((self.id, Message::Capture(None)));
        }
    }

    fn look_soon(&mut self) {
        if self.next_look != Time::NEVER {
            self.next_look = self.looked + LEAST_POLL;
        }
    }

    fn take_news(&mut self, news: News, now: Time) {
        let ours =
            self.grip().filter(|it| it.user.is_some()).map(|it| (it.radio, it.attachment.mode));
        let is_ours = |radio| ours.is_some_and(|it| it.0 == radio);
        match news {
            News::Interfaces => self.look_soon(),
            News::Radios | News::Overflow => {
                self.holder.inventory.radios.clear();
                self.look_soon();
                if news == News::Overflow {
                    self.absences.end_by(None, now + Span::seconds(3));
                    self.report(Report::Dropped(0));
                }
            }
            News::Visit { cookie, is_running: true, .. }
                if self.visit.is_some_and(|it| it.0 == cookie) =>
            {
                if let Some((_, channel)) = self.visit.take() {
                    self.report(Report::Tuned { channel, at: now });
                }
            }
            News::Visit { radio, cookie, is_running: true } if is_ours(radio) => {
                self.leave(Reason::Visit(cookie), now, VISIT_LIMIT)
            }
            News::Visit { radio, cookie, .. } if is_ours(radio) => {
                self.absences.end_by(Some(Reason::Visit(cookie)), now)
            }
            News::Scan { radio, is_running: true } if is_ours(radio) => {
                self.leave(Reason::Scan, now, SCAN_LIMIT)
            }
            News::Scan { radio, .. } if is_ours(radio) => {
                let is_idle = matches!(ours, Some((_, Mode::Shared { role: Role::Idle, .. })));
                self.absences
                    .end_by(Some(Reason::Scan), if is_idle { now + CONNECTING } else { now });
            }
            News::Visit { .. } | News::Scan { .. } => {}
        }
    }

    fn leave(&mut self, reason: Reason, now: Time, limit: Span) {
        self.absences.set(reason, now + limit);
        self.report(Report::Left { at: now });
    }

    fn obey(&mut self, order: Order) {
        match order {
            Order::Command(Command::Tune(channel)) => self.go(channel, None),
            Order::Command(Command::Visit(channel, length)) => self.go(channel, Some(length)),
            Order::Command(Command::Rest) => {
                self.close_capture();
                self.holder.release();
                self.next_look = Time::NEVER;
            }
            Order::Command(Command::Reopen) => {
                self.close_capture();
                self.holder.bounce();
                self.look();
            }
            Order::Recapture => {
                self.captured = None;
                self.look_soon();
            }
        }
    }

    /// Tunes to a channel, or visits it for `length`.
    fn go(&mut self, channel: Frequency, length: Option<Span>) {
        // The engine has been told that the radio is gone, and expects no answer.
        let Some(&Grip { monitor, user, .. }) = self.grip() else { return };
        self.check_channel();
        let Some((kernel, _)) = &mut self.holder.connection else { return };
        let result = match length {
            None => kernel.wifi.tune(monitor, channel.into()).map(|()| None),
            Some(length) => kernel.wifi.visit(user.unwrap_or(monitor), channel, length),
        };
        let now = clock::now();
        match result {
            Ok(None) => {
                self.tuned = Some(channel);
                self.report(Report::Tuned { channel, at: now });
            }
            Ok(Some(cookie)) => {
                self.visit = Some((cookie, channel));
                self.absences.set(Reason::Visit(cookie), now + VISIT_LIMIT);
            }
            Err(error) => {
                self.refuses_visits |= length.is_some() && error.errno == Errno::EOPNOTSUPP;
                if error.errno == Errno::EINVAL {
                    self.holder.inventory.radios.clear();
                }
                // A change that explains the failure is better news than the failure.
                let before = self.told.clone();
                self.look();
                match error.errno {
                    _ if self.told != before => {}
                    Errno::EINVAL => self.report(Report::Refused(channel, error.to_string())),
                    _ => self.report(Report::TuneFailed(
                        channel,
                        format!("{error}; see `overhear doctor`"),
                    )),
                }
            }
        }
    }
}
