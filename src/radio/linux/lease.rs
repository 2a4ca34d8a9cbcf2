//! A monitor interface that we use, and the way to leave things as they were.

use std::io;
use std::os::linux::net::SocketAddrExt;
use std::os::unix::net::{SocketAddr, UnixDatagram};

use super::kernel::{Interface, InterfaceType, Kernel, KernelError, Tuning};
use super::policy::Approach;

/// Keeps two of our processes off one radio. The kernel frees it when its holder dies.
pub struct RadioLock {
    _socket: UnixDatagram,
}

impl RadioLock {
    pub fn take(radio: u32) -> io::Result<Self> {
        let address = SocketAddr::from_abstract_name(format!("overhear/radio/{radio}"))?;
        Ok(Self { _socket: UnixDatagram::bind_addr(&address)? })
    }
}

/// An interface as we found it.
///
/// While we have the interface, this stands in its alias. So it lasts as long as the interface
/// does, and the next run can restore what a killed one left behind.
#[derive(Clone, Debug, PartialEq)]
pub struct Original {
    kind: InterfaceType,
    is_up: bool,
    tuning: Option<Tuning>,
    alias: Vec<u8>,
}

impl Original {
    const MARK: &str = "overhear-1:";

    fn to_alias(&self) -> Vec<u8> {
        let tuning =
            self.tuning.map_or([0; 4], |it| [it.frequency, it.width, it.centre, it.second_centre]);
        let numbers: Vec<_> =
            [self.kind.0, self.is_up.into()].iter().chain(&tuning).map(u32::to_string).collect();
        let mut alias =
            [format!("{}{};", Self::MARK, numbers.join(",")).as_bytes(), &self.alias].concat();
        alias.truncate(255);
        alias
    }

    pub fn from_alias(alias: &[u8]) -> Option<Self> {
        let mut parts = alias.strip_prefix(Self::MARK.as_bytes())?.splitn(2, |&byte| byte == b';');
        let numbers = str::from_utf8(parts.next()?).ok()?.split(',').map(|it| it.parse().ok());
        let [kind, up, frequency, width, centre, second_centre] =
            numbers.collect::<Option<Vec<u32>>>()?[..]
        else {
            return None;
        };
        let tuning = (frequency > 0).then_some(Tuning { frequency, width, centre, second_centre });
        Some(Self {
            kind: InterfaceType(kind),
            is_up: up == 1,
            tuning,
            alias: parts.next()?.to_vec(),
        })
    }

    /// Puts back what can be put back. An interface that someone else has since made something
    /// other than a monitor is theirs, and only loses the mark.
    pub fn restore(&self, kernel: &mut Kernel, interface: &Interface) -> Result<(), KernelError> {
        let index = interface.index;
        if interface.kind == InterfaceType::MONITOR {
            if let Some(tuning) = self.tuning {
                // This fails if the radio has got another user, whose channel then holds.
                drop(kernel.wifi.tune(index, tuning));
            }
            if self.kind != InterfaceType::MONITOR {
                kernel.links.set_up(index, false)?;
                kernel.wifi.set_type(index, self.kind)?;
            }
            let result = kernel.links.set_up(index, self.is_up);
            return kernel.links.set_alias(index, &self.alias).and(result);
        }
        kernel.links.set_alias(index, &self.alias)
    }
}

pub struct Lease {
    pub radio: u32,
    pub monitor: u32,
    /// None if we added the monitor.
    original: Option<Original>,
    _lock: RadioLock,
}

impl Lease {
    /// The monitor is not yet brought up.
    pub fn acquire(
        kernel: &mut Kernel,
        radio: u32,
        lock: RadioLock,
        approach: Approach<'_>,
    ) -> Result<Self, KernelError> {
        let Approach::Take(interface) = approach else {
            let monitor = kernel.wifi.add_monitor(radio, &format!("overhear{radio}"))?;
            return Ok(Self { radio, monitor, original: None, _lock: lock });
        };
        let &Interface { index, kind, is_up, tuning, ref alias, .. } = interface;
        let original = Original { kind, is_up, tuning, alias: alias.clone() };
        kernel.links.set_alias(index, &original.to_alias())?;
        if kind != InterfaceType::MONITOR {
            let converted = kernel
                .links
                .set_up(index, false)
                .and_then(|()| kernel.wifi.set_type(index, InterfaceType::MONITOR));
            if let Err(error) = converted {
                drop((kernel.links.set_up(index, is_up), kernel.links.set_alias(index, alias)));
                return Err(error);
            }
        }
        Ok(Self { radio, monitor: index, original: Some(original), _lock: lock })
    }

    pub fn is_added(&self) -> bool {
        self.original.is_none()
    }

    /// `interface` is the monitor as it is now.
    pub fn release(self, kernel: &mut Kernel, interface: &Interface) -> Result<(), KernelError> {
        match &self.original {
            Some(original) => original.restore(kernel, interface),
            None => kernel.wifi.remove(self.monitor),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_mark_of_the_first_release_is_read_and_written() {
        let alias = b"overhear-1:6,1,5180,3,5210,0;roof; north";
        let original = Original::from_alias(alias).unwrap();
        let tuning = Some(Tuning { frequency: 5180, width: 3, centre: 5210, second_centre: 0 });
        assert_eq!(
            original,
            Original {
                kind: InterfaceType::MONITOR,
                is_up: true,
                tuning,
                alias: b"roof; north".to_vec()
            }
        );
        assert_eq!(original.to_alias(), alias);
        assert_eq!(Original::from_alias(b"roof"), None);
    }
}
