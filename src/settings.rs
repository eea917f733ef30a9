//! Lays environment variables over a configuration file: `R6DC_CENTRE__LIMITS__BODY_KB` sets `limits.body_kb`
//! of `centre.toml`.

use std::{env, fs, ops::Range};

use anyhow::{Context, Result, anyhow, bail, ensure};
use r6dc_service::config::{self, Validate};
use serde::de::DeserializeOwned;
use toml::{
    Spanned,
    de::{DeArray, DeTable, DeValue, Deserializer},
};
use tracing::{info, warn};

/// Stands for each dot. Keys hold single underscores, and so do the variables that Kubernetes sets for a
/// service called `r6dc-dac`.
const DOT: &str = "__";
/// Ends the name of a variable that holds the path of its value.
const FROM_FILE: &str = "__FILE";

struct Setting {
    variable: String,
    key: Vec<String>,
    value: String,
    /// Why the value would not do as a number, a date or a truth value, so that it is now taken as text.
    refusal: Option<String>,
}

/// Parses and validates `file`, whose usual name is `name`, with the variables that belong to that name.
pub fn parse<T: DeserializeOwned + Validate>(name: &str, file: &[u8]) -> Result<T> {
    let mut settings = gather(name)?;
    if settings.is_empty() {
        return Ok(config::parse(file)?);
    }
    let variables = settings.iter().map(|it| it.variable.as_str()).collect::<Vec<_>>().join(", ");
    let config: T = deserialize(config::decode(file)?.trim_start_matches('\u{feff}'), &mut settings)?;
    config.validate().map_err(|error| anyhow!("{error} (the environment sets {variables})"))?;
    info!("the environment sets {variables}");
    Ok(config)
}

/// A table comes before its keys, and the items of a list come in order.
fn gather(name: &str) -> Result<Vec<Setting>> {
    let stem = format!("R6DC_{}", name.trim_end_matches(".toml").to_ascii_uppercase());
    let mut settings = Vec::new();
    for (variable, value) in env::vars_os() {
        let variable = variable.to_string_lossy();
        let Some(rest) = variable.strip_prefix(&stem) else { continue };
        if let Some(key) = rest.strip_prefix(DOT) {
            let value = value.to_str().context("the value is not UTF-8 text");
            let setting = value.and_then(|value| Setting::new(&variable, key, value));
            settings.push(setting.with_context(|| variable.to_string())?);
        } else if let Some(key) = rest.strip_prefix('_') {
            warn!("{variable} is ignored; a setting has two underscores there, as in {stem}{DOT}{key}");
        }
    }
    settings
        .sort_by_cached_key(|it| it.key.iter().map(|step| (step.len(), step.clone())).collect::<Vec<_>>());
    for [one, other] in settings.array_windows() {
        ensure!(one.key != other.key, "{} and {} set the same key; keep one", one.variable, other.variable);
    }
    Ok(settings)
}

/// Each setting has a place past the end of the text, so that the place of an error tells whose it is.
fn deserialize<T: DeserializeOwned>(text: &str, settings: &mut [Setting]) -> Result<T> {
    let located = |mut error: toml::de::Error| {
        error.set_input(Some(text));
        anyhow!("{}", error.to_string().trim_end())
    };
    let first_place = text.len() + 1;
    loop {
        let file = DeTable::parse(text).map_err(located)?;
        let (span, mut root) = (file.span(), DeValue::Table(file.into_inner()));
        for (setting, place) in settings.iter().zip(first_place..) {
            put(&mut root, &setting.key, setting.parsed(), place..place)
                .with_context(|| setting.variable.clone())?;
        }
        let DeValue::Table(root) = root else { unreachable!("no key is empty") };
        let error = match T::deserialize(Deserializer::from(Spanned::new(span, root))) {
            Ok(config) => return Ok(config),
            Err(error) => error,
        };
        match error.span().and_then(|span| settings.get_mut(span.start.checked_sub(first_place)?)) {
            Some(setting) => setting.fall_back_on_text(error.message())?,
            None => return Err(located(error)),
        }
    }
}

impl Setting {
    fn new(variable: &str, key: &str, value: &str) -> Result<Self> {
        let (key, value) = match key.strip_suffix(FROM_FILE) {
            Some(key) => {
                let file = fs::read(value).with_context(|| format!("cannot read {value:?}"))?;
                (key, config::decode(&file)?)
            }
            None => (key, value.to_owned()),
        };
        let key: Vec<_> = key.split(DOT).map(str::to_ascii_lowercase).collect();
        ensure!(key.iter().all(|step| !step.is_empty()), "a key must follow each {DOT}");
        let value = value.trim_start_matches('\u{feff}').trim().to_owned();
        Ok(Self { variable: variable.to_owned(), key, value, refusal: None })
    }

    fn parsed(&self) -> DeValue<'_> {
        match DeValue::parse(&self.value) {
            Ok(value) if self.refusal.is_none() => value.into_inner(),
            _ => DeValue::String(self.value.as_str().into()),
        }
    }

    /// Only the key knows whether `112` is a number or a name. Fails if there is no other reading to try.
    fn fall_back_on_text(&mut self, problem: &str) -> Result<()> {
        if !matches!(self.parsed(), DeValue::String(_) | DeValue::Array(_) | DeValue::Table(_)) {
            self.refusal = Some(problem.to_owned());
            return Ok(());
        }
        let problem =
            self.refusal.as_deref().filter(|_| problem.starts_with("invalid type")).unwrap_or(problem);
        if self.variable.ends_with(FROM_FILE) {
            // It is likely to be a secret, and this goes to the log.
            bail!("{}: {}", self.variable, problem.replace(&format!("{:?}", self.value), "from the file"));
        }
        bail!("{}: {problem}", self.variable)
    }
}

/// Sets `key` under `node`, and makes the tables and lists on the way to it.
fn put<'a>(node: &mut DeValue<'a>, key: &'a [String], value: DeValue<'a>, place: Range<usize>) -> Result<()> {
    let [step, rest @ ..] = key else { return Ok(()) };
    let empty = match rest.first().map(String::as_str) {
        Some("0") => DeValue::Array(DeArray::new()),
        _ => DeValue::Table(DeTable::new()),
    };
    let empty = Spanned::new(place.clone(), empty);
    let child = match node {
        DeValue::Table(table) => table.entry(Spanned::new(place.clone(), step.into())).or_insert(empty),
        DeValue::Array(list) => {
            let next = list.len();
            let Some(index) = step.parse().ok().filter(|&index: &usize| index <= next) else {
                bail!("that is a list, so a number from 0 to {next} must come in place of `{step}`");
            };
            if index == next {
                list.push(empty);
            }
            &mut list.as_mut()[index]
        }
        _ => bail!("`{step}` follows a key that holds a single value"),
    };
    if rest.is_empty() {
        *child = placed(value, &place);
        return Ok(());
    }
    put(child.get_mut(), rest, value, place)
}

fn placed<'a>(value: DeValue<'a>, place: &Range<usize>) -> Spanned<DeValue<'a>> {
    let inner = |value: Spanned<DeValue<'a>>| placed(value.into_inner(), place);
    let value = match value {
        DeValue::Array(list) => DeValue::Array(list.into_iter().map(inner).collect()),
        DeValue::Table(table) => DeValue::Table(
            (table.into_iter())
                .map(|(key, value)| (Spanned::new(place.clone(), key.into_inner()), inner(value)))
                .collect(),
        ),
        single => single,
    };
    Spanned::new(place.clone(), value)
}
