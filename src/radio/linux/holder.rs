//! Gets hold of a radio, and keeps up with what happens to it.

use std::path::Path;

use nix::errno::Errno;

use super::kernel::{Interface, InterfaceType, Inventory, Kernel, KernelError, NewsFeed};
use super::lease::{Lease, Original, RadioLock};
use super::{clock, policy};
use crate::engine::{Attachment, Fault, FaultKind};
use crate::units::{Span, Time};

/// An interface that was set down is left so for this long, in case someone is reconfiguring it.
const DOWN_GRACE: Span = Span::seconds(2);

/// Connection managers that leave an interface alone if they find it in monitor mode.
const MANAGERS: [&str; 2] = ["/run/NetworkManager", "/run/connman"];

/// A radio that is ready to listen.
#[derive(Clone, Debug, PartialEq)]
pub struct Grip {
    pub attachment: Attachment,
    pub radio: u32,
    pub monitor: u32,
    pub monitor_name: String,
    /// The interface through which a shared radio's visits are asked for.
    pub user: Option<u32>,
}

pub struct Holder {
    wanted: Option<String>,
    share: bool,
    pub connection: Option<(Kernel, NewsFeed)>,
    pub inventory: Inventory,
    lease: Option<Lease>,
    /// Whether the monitor was up when we last looked, and since when it has been down.
    was_up: bool,
    down_since: Option<Time>,
    /// Someone took a converted interface back, so none is converted again.
    was_claimed: bool,
}

impl Holder {
    pub fn new(wanted: Option<String>, share: bool) -> Self {
        Self {
            wanted,
            share,
            connection: None,
            inventory: Inventory::default(),
            lease: None,
            was_up: false,
            down_since: None,
            was_claimed: false,
        }
    }

    /// Looks at the system, does what is needed to listen, and says how things stand.
    pub fn reconcile(&mut self) -> Result<Grip, Fault> {
        match self.survey() {
            // The kernel's 802.11 support has been unloaded.
            Err(error) if error.errno == Errno::ENOENT => self.forget(),
            result => result.map_err(|error| failure("cannot list the radios", &error))?,
        }
        if self.lease.is_some() && self.held().is_none() {
            self.was_claimed |= self.monitor().is_some_and(|it| it.kind != InterfaceType::MONITOR);
            self.release();
        }
        if self.lease.is_none() {
            self.acquire()?;
        }
        self.prepare()
    }

    /// Leaves the radio as we found it.
    pub fn release(&mut self) {
        if self.lease.is_none() {
            return;
        }
        drop(self.survey());
        let monitor = self.monitor().cloned();
        if let (Some(lease), Some((kernel, _)), Some(monitor)) =
            (self.lease.take(), &mut self.connection, monitor)
            && let Err(error) = lease.release(kernel, &monitor)
        {
            tracing::warn!(
                event = "not_restored",
                interface = monitor.name,
                "{} could not be restored: {error}",
                monitor.name
            );
        }
        drop(self.survey());
    }

    /// Sets the monitor down, so that the next reconciliation starts its driver afresh.
    pub fn bounce(&mut self) {
        if let (Some(lease), Some((kernel, _))) = (&self.lease, &mut self.connection) {
            drop(kernel.links.set_up(lease.monitor, false));
            self.was_up = false;
        }
    }

    fn forget(&mut self) {
        (self.connection, self.lease, self.inventory) = (None, None, Inventory::default());
    }

    fn survey(&mut self) -> Result<(), KernelError> {
        if self.connection.is_none()
            && let Some(kernel) = Kernel::connect()?
        {
            let feed = NewsFeed::subscribe(&kernel)?;
            self.connection = Some((kernel, feed));
        }
        let Some((kernel, _)) = &mut self.connection else { return Ok(()) };
        let mut result = self.inventory.refresh(kernel);
        for _ in 0..3 {
            if result.as_ref().is_err_and(|error| error.errno == Errno::EINTR) {
                result = self.inventory.refresh(kernel);
            }
        }
        // Without a radio the module may be reloaded, and nl80211 then has other numbers.
        if result.is_ok() && self.inventory.radios.is_empty() {
            self.forget();
        }
        result
    }

    fn monitor(&self) -> Option<&Interface> {
        let lease = self.lease.as_ref()?;
        self.inventory.on(lease.radio).find(|it| it.index == lease.monitor)
    }

    /// The monitor and the interface that the radio goes by, if the lease still holds.
    fn held(&self) -> Option<(&Interface, &Interface)> {
        let monitor = self.monitor().filter(|it| it.kind == InterfaceType::MONITOR)?;
        let mut others = self.inventory.on(monitor.radio).filter(|it| it.index != monitor.index);
        match &self.wanted {
            _ if !self.lease.as_ref()?.is_added() => Some((monitor, monitor)),
            Some(name) => Some((monitor, others.find(|it| it.name == *name)?)),
            None => Some((monitor, others.next().unwrap_or(monitor))),
        }
    }

    fn acquire(&mut self) -> Result<(), Fault> {
        self.clean_up_leftovers();
        let may_be_claimed = self.was_claimed || MANAGERS.iter().any(|it| Path::new(it).exists());
        let mut first_fault = None;
        for (radio, interface) in policy::candidates(&self.inventory, self.wanted.as_deref())? {
            let Some((kernel, _)) = &mut self.connection else { break };
            let name = interface.map_or(&radio.name, |it| &it.name);
            let mut attempt = || {
                policy::check(radio)?;
                let lock = RadioLock::take(radio.index).map_err(|_| {
                    FaultKind::Busy.because(format!(
                        "overhear is already listening with the radio of {name}; ask it with \
                         `overhear list`, or stop it first"
                    ))
                })?;
                let approach = policy::approach(&self.inventory, interface, may_be_claimed);
                if approach == policy::Approach::Add {
                    policy::mode(&self.inventory, radio, true, self.share)?;
                }
                Lease::acquire(kernel, radio.index, lock, approach).map_err(|error| {
                    failure(&format!("cannot get a monitor interface for {name}"), &error)
                })
            };
            match attempt() {
                Ok(lease) => {
                    (self.lease, self.was_up, self.down_since) = (Some(lease), false, None);
                    return self
                        .survey()
                        .map_err(|error| failure("cannot list the radios", &error));
                }
                Err(fault) => first_fault = first_fault.or(Some(fault)),
            }
        }
        Err(first_fault.unwrap_or_else(|| policy::missing(&self.inventory, self.wanted.as_deref())))
    }

    /// Restores the interfaces that a killed process had taken.
    fn clean_up_leftovers(&mut self) {
        let Some((kernel, _)) = &mut self.connection else { return };
        let mut has_cleaned = false;
        for interface in &self.inventory.interfaces {
            if let Some(original) = Original::from_alias(&interface.alias)
                && let Ok(_lock) = RadioLock::take(interface.radio)
            {
                has_cleaned |= original.restore(kernel, interface).is_ok();
            }
        }
        if has_cleaned {
            drop(self.survey());
        }
    }

    fn prepare(&mut self) -> Result<Grip, Fault> {
        let gone = || policy::missing(&self.inventory, self.wanted.as_deref());
        let ((monitor, named), lease) = self.held().zip(self.lease.as_ref()).ok_or_else(gone)?;
        let radio = self.inventory.radio(lease.radio).ok_or_else(gone)?;
        let ready = policy::check(radio)
            .and_then(|()| policy::mode(&self.inventory, radio, lease.is_added(), self.share));
        let grip = ready.map(|mode| Grip {
            attachment: Attachment {
                interface: named.name.clone(),
                channels: radio.channels.clone(),
                mode,
                overhears: radio.overhears,
            },
            radio: radio.index,
            monitor: monitor.index,
            monitor_name: monitor.name.clone(),
            user: policy::other_user(&self.inventory, radio.index).map(|(user, _)| user.index),
        });
        let (is_up, now) = (monitor.is_up, clock::now());
        if std::mem::replace(&mut self.was_up, is_up) && !is_up && grip.is_ok() {
            self.down_since = Some(now);
        }
        let grip = grip?;
        let name = &grip.monitor_name;
        if !is_up && self.down_since.is_some_and(|since| now - since < DOWN_GRACE) {
            return Err(FaultKind::Failed.because(format!(
                "{name} was set down; it is set up again shortly, so stop overhear to keep it down"
            )));
        }
        if let Some((kernel, _)) = self.connection.as_mut().filter(|_| !is_up) {
            kernel
                .links
                .set_up(grip.monitor, true)
                .map_err(|error| failure(&format!("cannot set {name} up"), &error))?;
            self.was_up = true;
        }
        Ok(grip)
    }
}

impl Drop for Holder {
    fn drop(&mut self) {
        self.release();
    }
}

fn failure(what: &str, error: &KernelError) -> Fault {
    let (kind, fix) = match error.errno {
        Errno::EPERM | Errno::EACCES => (FaultKind::Permission, super::PERMISSION_FIX),
        Errno::EOPNOTSUPP => (
            FaultKind::Unsupported,
            "its driver cannot monitor in this state, so use another adapter",
        ),
        Errno::ERFKILL => (FaultKind::Blocked, "run `rfkill unblock wlan`"),
        _ => (FaultKind::Failed, "see `overhear doctor` and the kernel's log"),
    };
    kind.because(format!("{what}: {error}; {fix}"))
}
