//! The configuration file.

use std::collections::BTreeMap;
use std::path::Path;

use toml::{Spanned, Value};

use super::{Config, ConfigError, keys, text};

const LARGEST: u64 = 1 << 20;

pub fn apply(config: &mut Config, path: &Path) -> Result<(), ConfigError> {
    let content = text::read(path, LARGEST)?;
    apply_text(config, &content).map_err(|(offset, problem)| {
        let line =
            content.as_bytes().iter().take(offset).filter(|&&byte| byte == b'\n').count() + 1;
        ConfigError(format!("{}, line {line}: {problem}", path.display()))
    })
}

/// An error comes with its offset in the text.
fn apply_text(config: &mut Config, content: &str) -> Result<(), (usize, String)> {
    let table: BTreeMap<Spanned<String>, Value> = toml::from_str(content).map_err(|error| {
        let hint = if error.message().contains("duplicate") {
            "keep one of them"
        } else {
            r#"write key = "value", with straight quotes around lists and text"#
        };
        (
            error.span().map_or(0, |span| span.start),
            format!("{}; {hint}", error.message().trim_end()),
        )
    })?;
    let mut entries: Vec<_> = table.iter().collect();
    entries.sort_by_key(|(key, _)| key.span().start);
    for (key, value) in entries {
        let (name, text) = (key.get_ref(), flatten(value));
        let is_known = keys::KEYS.iter().any(|(known, _)| known == name);
        let result = match value {
            Value::Table(_) if !is_known => Err(format!(
                "unknown section {name:?}; all keys stand at the top, so remove this line"
            )),
            _ if text.contains('\u{fffd}') => {
                Err("the value is not in UTF-8; save the file in that encoding".into())
            }
            _ => keys::set(config, name, &text),
        };
        result.map_err(|problem| {
            (key.span().start, if is_known { format!("{name}: {problem}") } else { problem })
        })?;
    }
    Ok(())
}

/// A value as a flag would give it: `[1, 6]` is `1,6`, and `{ 100 = 85 }` is `100=85`.
fn flatten(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Integer(number) => number.to_string(),
        Value::Float(number) => number.to_string(),
        Value::Boolean(truth) => truth.to_string(),
        Value::Datetime(time) => time.to_string(),
        Value::Array(items) => Vec::from_iter(items.iter().map(flatten)).join(","),
        Value::Table(items) => {
            Vec::from_iter(items.iter().map(|(key, value)| format!("{key}={}", flatten(value))))
                .join(",")
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SHIPPED: &str = include_str!("../../config/overhear.toml");

    fn load(bytes: &[u8]) -> Result<Config, String> {
        let (file, mut config) = (tempfile::NamedTempFile::new().unwrap(), Config::default());
        std::fs::write(&file, bytes).unwrap();
        apply(&mut config, file.path()).map(|()| config).map_err(|error| error.0)
    }

    #[test]
    fn the_shipped_file_shows_every_key_with_its_default() {
        let shown: Vec<_> = SHIPPED
            .lines()
            .filter_map(|line| line.strip_prefix('#'))
            .filter(|it| it.starts_with(char::is_lowercase))
            .collect();
        assert!(
            shown
                .iter()
                .map(|line| line.split(' ').next().unwrap())
                .eq(keys::KEYS.iter().map(|it| it.0))
        );
        let config = load(shown.join("\n").as_bytes()).unwrap();
        assert_eq!(config.settings().unwrap(), Config::default().settings().unwrap());
        assert_eq!(
            Config { channels: None, intervals: None, ..config },
            load(SHIPPED.as_bytes()).unwrap()
        );
    }

    #[test]
    fn files_as_people_save_them_mean_the_same() {
        let clean = "# café\nchannels = \"1,6,5g\"\nintervals = \"100=85,1000\"\nvisit_ms = 60\n";
        let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| {
            text.encode_utf16().flat_map(unit).collect::<Vec<_>>()
        };
        for variant in [
            format!("\u{feff}{}", clean.replace('\n', "\r\n")).into_bytes(),
            clean.replace('\n', "\r").into_bytes(),
            utf16(&format!("\u{feff}{clean}"), u16::to_le_bytes),
            utf16(clean, u16::to_be_bytes),
            clean.chars().map(|latin1| latin1 as u8).collect(),
            b"channels = [1, 6, ' 5 GHz']\nintervals = ' 100 = 85 , 1000 TU, '\nvisit_ms = '60 ms'"
                .to_vec(),
        ] {
            assert_eq!(load(&variant), load(clean.as_bytes()));
        }
        assert!(load(clean.as_bytes()).is_ok());
    }

    #[test]
    fn a_mistake_is_reported_with_its_line_and_a_fix() {
        for (text, expected) in [
            (
                "seed = 1\n\nchanels = '1'",
                r#"line 3: unknown key "chanels"; did you mean "channels"?"#,
            ),
            (
                "strategy = 'gredy-dtr'",
                r#"line 1: strategy: unknown value "gredy-dtr"; did you mean "greedy-dtr"?"#,
            ),
            (
                "#\nvisit_ms = 5",
                "line 2: visit_ms: \"5\" is out of range; use a number from 20 to 5000",
            ),
            ("#\nchannels = 1,6", "straight quotes"),
            ("seed = 1\n[radio]\nshare = true", "line 2: unknown section"),
            ("seed = 1\nseed = 2", "line 2: duplicate"),
        ] {
            let error = load(text.as_bytes()).unwrap_err();
            assert!(error.contains(expected), "{error}");
        }
    }
}
