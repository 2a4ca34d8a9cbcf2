//! Which radio to listen with and how, without ever getting in the way of its other users.

use super::kernel::{Block, Interface, InterfaceType, Inventory, Radio};
use crate::engine::{Fault, FaultKind, Mode, Role};
use crate::units::Span;

/// How to get a monitor interface on a radio.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Approach<'a> {
    /// Use this one, which is a monitor or is idle enough to be made one.
    Take(&'a Interface),
    /// Add one, so that the radio's other interfaces stay as they are.
    Add,
}

/// The other user of a radio, and what it does. None if the radio is free to tune.
pub fn other_user(inventory: &Inventory, radio: u32) -> Option<(&Interface, Role)> {
    let role = |it: &Interface| match (it.kind, it.tuning) {
        (InterfaceType::STATION, None) => Role::Idle,
        (InterfaceType::STATION, Some(_)) => Role::Station,
        _ => Role::AccessPoint,
    };
    let users = inventory.on(radio).filter(|it| it.is_up && it.kind != InterfaceType::MONITOR);
    // The role that is most easily disturbed decides.
    let rank = |&(it, role): &(&Interface, Role)| {
        (role == Role::AccessPoint, it.tuning.is_some(), it.is_managed)
    };
    users.map(|it| (it, role(it))).max_by_key(rank)
}

/// Whether nobody has a use for the radio. An idle interface that nothing manages does not count.
pub fn is_free(inventory: &Inventory, radio: u32) -> bool {
    other_user(inventory, radio).is_none_or(|(user, role)| role == Role::Idle && !user.is_managed)
}

/// What an interface is doing, for people.
pub fn describe(interface: &Interface) -> String {
    let doing = match (interface.kind, interface.channel()) {
        _ if !interface.is_up => "down".into(),
        (InterfaceType::MONITOR, _) => "up".into(),
        (InterfaceType::STATION, None) => "up and not connected".into(),
        (InterfaceType::STATION, Some(channel)) => format!("connected on channel {channel}"),
        (_, Some(channel)) => format!("serving on channel {channel}"),
        (_, None) => "starting to serve".into(),
    };
    let monitor = if interface.kind == InterfaceType::MONITOR { "a monitor, " } else { "" };
    format!(
        "{monitor}{doing}{}",
        if interface.is_managed { ", under a connection manager" } else { "" }
    )
}

/// The radios that `wanted` may mean, best first, each with the interface that it goes by.
pub fn candidates<'a>(
    inventory: &'a Inventory,
    wanted: Option<&str>,
) -> Result<Vec<(&'a Radio, Option<&'a Interface>)>, Fault> {
    let Some(name) = wanted else {
        let best = |radio: &Radio| {
            inventory
                .on(radio.index)
                .min_by_key(|it| (it.kind != InterfaceType::MONITOR, !it.is_up))
        };
        let mut all: Vec<_> = inventory.radios.iter().map(|radio| (radio, best(radio))).collect();
        all.sort_by_key(|&(radio, interface)| {
            let user =
                other_user(inventory, radio.index).filter(|_| !is_free(inventory, radio.index));
            let is_monitor = interface.is_some_and(|it| it.kind == InterfaceType::MONITOR);
            (check(radio).is_err(), user.map(|(_, role)| role == Role::AccessPoint), !is_monitor)
        });
        return if all.is_empty() { Err(missing(inventory, None)) } else { Ok(all) };
    };
    let interface = inventory.interfaces.iter().find(|it| it.name == name);
    let found = interface.and_then(|it| Some((inventory.radio(it.radio)?, Some(it))));
    found.map(|found| vec![found]).ok_or_else(|| missing(inventory, wanted))
}

pub fn missing(inventory: &Inventory, wanted: Option<&str>) -> Fault {
    let others: Vec<_> = inventory.interfaces.iter().map(|it| it.name.as_str()).collect();
    FaultKind::Missing.because(match (wanted, others.is_empty()) {
        (None, _) => {
            "there is no Wi-Fi radio; plug one in or load its driver, or try `overhear demo`".into()
        }
        (Some(name), true) => format!(
            "there is no wireless interface {name}, nor any other; plug the radio in or load its \
             driver"
        ),
        (Some(name), false) => format!(
            "there is no wireless interface {name}; plug it in, or give --interface one of: {}",
            others.join(", ")
        ),
    })
}

/// Whether a radio can listen at all.
pub fn check(radio: &Radio) -> Result<(), Fault> {
    let name = &radio.name;
    Err(match radio.block {
        _ if !radio.can_monitor => FaultKind::Unsupported.because(format!(
            "the driver of {name} has no monitor mode; use another adapter or driver"
        )),
        Some(Block::Soft) => FaultKind::Blocked.because(format!(
            "{name} is soft-blocked by rfkill; run `rfkill unblock wlan`, or leave flight mode"
        )),
        Some(Block::Hard) => FaultKind::Blocked
            .because(format!("{name} is hard-blocked by rfkill; turn on its switch or key")),
        None => return Ok(()),
    })
}

/// `may_be_claimed`: a connection manager is about, which would ignore a converted interface.
pub fn approach<'a>(
    inventory: &Inventory,
    interface: Option<&'a Interface>,
    may_be_claimed: bool,
) -> Approach<'a> {
    let is_idle =
        |it: &Interface| is_free(inventory, it.radio) && !it.is_managed && !may_be_claimed;
    interface
        .filter(|it| it.kind == InterfaceType::MONITOR || is_idle(it))
        .map_or(Approach::Add, Approach::Take)
}

/// How a radio may be used right now. `is_added`: our monitor stands beside its own interfaces.
pub fn mode(
    inventory: &Inventory,
    radio: &Radio,
    is_added: bool,
    share: bool,
) -> Result<Mode, Fault> {
    let Some((user, role)) = other_user(inventory, radio.index) else { return Ok(Mode::Exclusive) };
    let name = &user.name;
    if role == Role::Idle && !user.is_managed && !is_added {
        return Err(FaultKind::Busy.because(format!(
            "{name} is up on the same radio, which keeps it from being tuned; run `ip link set \
             {name} down`"
        )));
    }
    if !share {
        let doing = match role {
            Role::Station => "connected",
            Role::AccessPoint => "serving",
            Role::Idle => "ready to connect",
        };
        return Err(FaultKind::Busy.because(format!(
            "{name} is {doing}, and sharing is off; use another radio, free this one, or set \
             `share = true`"
        )));
    }
    // An access point without a channel is starting, or is listening for radar.
    let is_settled = role != Role::AccessPoint || user.tuning.is_some();
    Ok(Mode::Shared {
        role,
        home: user.channel(),
        longest_visit: if is_settled { radio.longest_visit } else { Span::ZERO },
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::channel;

    fn station(radio: u32, is_up: bool) -> Interface {
        Interface {
            name: format!("wlan{radio}"),
            radio,
            kind: InterfaceType::STATION,
            is_up,
            ..Interface::default()
        }
    }

    fn connected(radio: u32) -> Interface {
        Interface { tuning: Some(channel(6).into()), ..station(radio, true) }
    }

    fn inventory(interfaces: &[Interface]) -> Inventory {
        let radio = |index| Radio { index, can_monitor: true, ..Radio::default() };
        Inventory { radios: (0..3).map(radio).collect(), interfaces: interfaces.to_vec() }
    }

    #[test]
    fn only_an_interface_that_nobody_wants_is_converted() {
        let managed = Interface { is_managed: true, ..station(0, true) };
        for (interface, may_be_claimed, is_taken) in [
            (station(0, false), false, true),
            (station(0, true), false, true),
            (station(0, false), true, false),
            (managed, false, false),
            (connected(0), false, false),
            (Interface { kind: InterfaceType(3), ..station(0, true) }, false, false),
        ] {
            let inventory = inventory(std::slice::from_ref(&interface));
            assert_eq!(
                approach(&inventory, Some(&interface), may_be_claimed) != Approach::Add,
                is_taken,
                "{interface:?}"
            );
        }
    }

    #[test]
    fn a_free_radio_that_can_monitor_is_preferred() {
        let mut inventory = inventory(&[connected(0), station(1, false), station(2, true)]);
        inventory.radios[1].can_monitor = false;
        assert!(candidates(&inventory, None).unwrap().iter().map(|it| it.0.index).eq([2, 0, 1]));
        assert!(check(&inventory.radios[1]).unwrap_err().message.contains("no monitor mode"));
        assert!(
            candidates(&inventory, Some("wlan7"))
                .unwrap_err()
                .message
                .ends_with("wlan0, wlan1, wlan2")
        );
    }

    #[test]
    fn what_blocks_a_radio_is_named_with_its_fix() {
        let refusal = |interface, share| {
            let inventory = inventory(&[interface]);
            mode(&inventory, &inventory.radios[0], false, share).unwrap_err().message
        };
        assert!(refusal(station(0, true), true).contains("ip link set wlan0 down"));
        assert!(refusal(connected(0), false).starts_with("wlan0 is connected"));
        let blocked = Radio { can_monitor: true, block: Some(Block::Hard), ..Radio::default() };
        assert!(check(&blocked).unwrap_err().message.contains("hard-blocked"));
    }
}
