use crate::cli::client::{Connection, Query};
use crate::cli::output;
use crate::protocol::{Headline, Request};

pub fn run(Query { daemon, format }: Query) -> anyhow::Result<()> {
    let mut events = Connection::open(&daemon.path()?, Request::Watch)?;
    loop {
        let (headline, line) = events.read::<Headline>()?;
        output::text(if format.json { line } else { format!("{headline}\n") })?;
    }
}
