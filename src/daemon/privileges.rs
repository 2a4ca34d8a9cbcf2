//! Gives up every capability but the two that a radio needs.

use caps::{CapSet, Capability};

use crate::radio::linux::CAPABILITIES;

pub fn reduce() -> anyhow::Result<()> {
    let effective = caps::read(None, CapSet::Effective)?;
    let is_spare = |capability: &Capability| !CAPABILITIES.contains(capability);
    // Under the shipped unit nothing is left to drop, and its filter forbids the calls that do.
    if caps::read(None, CapSet::Permitted)?.iter().any(is_spare) {
        if effective.contains(&Capability::CAP_SETPCAP) {
            let bounding = caps::read(None, CapSet::Bounding)?;
            bounding
                .into_iter()
                .filter(is_spare)
                .try_for_each(|it| caps::drop(None, CapSet::Bounding, it))?;
        }
        let kept = effective.into_iter().filter(|it| !is_spare(it)).collect();
        caps::clear(None, CapSet::Inheritable)?;
        caps::set(None, CapSet::Effective, &kept)?;
        caps::set(None, CapSet::Permitted, &kept)?;
    }
    Ok(nix::sys::prctl::set_no_new_privs()?)
}
