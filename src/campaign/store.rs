//! The results folder. Files are written beside their place and then renamed, so no reader sees half of one.

use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::instances;
use super::plan::{Plan, Record, Request, Run};
use crate::error::{Error, Result};

const VERSION: u32 = 1;
const PLAN_FILE: &str = "campaign.json";

pub struct Store {
    pub folder: PathBuf,
    pub plan: Plan,
}

/// A request that was entered in the plan. No other can be while this lives.
pub struct Admitted {
    pub store: Store,
    /// The request's runs that have no record yet.
    pub missing: Vec<Run>,
    pub finished: usize,
    pub unreadable_instances: usize,
    pub scratch: PathBuf,
    _lock: File,
}

#[derive(Serialize, Deserialize)]
struct Versioned<T> {
    version: u32,
    #[serde(flatten)]
    content: T,
}

impl Store {
    pub fn open(folder: &Path) -> Result<Self> {
        let plan = read(&folder.join(PLAN_FILE))?;
        let plan = plan.ok_or_else(|| Error::io(folder, format!("there is no campaign here: no {PLAN_FILE}")))?;
        Ok(Self { folder: folder.to_owned(), plan })
    }

    /// Adds the request to the folder's plan, unless a finished run contradicts it.
    pub fn admit(folder: &Path, request: &Request) -> Result<Admitted> {
        let found = instances::find(&request.instances)?;
        let made = fs::create_dir_all(folder).and_then(|()| folder.canonicalize());
        let folder = made.map_err(|error| Error::io(folder, error))?;
        let lock = lock(&folder)?;
        // A killed campaign leaves its copy of an instance here.
        let scratch = folder.join(".scratch");
        fs::remove_dir_all(&scratch).ok();
        fs::create_dir_all(&scratch).map_err(|error| Error::io(&scratch, error))?;

        let (limits, (configurations, instances)) = (request.limits, Default::default());
        let plan = read(&folder.join(PLAN_FILE))?.unwrap_or(Plan { limits, configurations, instances });
        let (earlier, mut store) = (plan.runs(), Self { folder, plan });
        store.plan.limits = limits;
        for (name, configuration) in &request.configurations {
            store.plan.configurations.insert(name.clone(), configuration.pinned(&request.agglo)?);
        }
        let mut readable = std::collections::HashSet::new();
        for (name, path) in &found {
            match instances::survey(path, &request.examinations, store.plan.instances.get(name), &scratch) {
                Ok(subject) => {
                    store.plan.instances.insert(name.clone(), subject);
                    readable.insert(name);
                }
                Err(error) => log::error!("{error}; this instance is left out"),
            }
        }
        earlier.iter().try_for_each(|run| store.record(run).map(drop))?;

        let mut runs = store.plan.runs();
        runs.retain(|run| {
            readable.contains(&run.instance)
                && request.examinations.contains(&run.examination)
                && request.configurations.iter().any(|(name, _)| *name == run.configuration)
        });
        if runs.is_empty() {
            let examinations = request.examinations.join(" or ");
            return Err(Error::io(&request.instances, format!("no instance has a formula for {examinations}")));
        }
        let mut missing = Vec::new();
        for run in &runs {
            missing.extend(store.record(run)?.is_none().then(|| run.clone()));
        }
        write(&store.folder.join(PLAN_FILE), &store.plan)?;
        let (finished, unreadable_instances) = (runs.len() - missing.len(), found.len() - readable.len());
        Ok(Admitted { store, missing, finished, unreadable_instances, scratch, _lock: lock })
    }

    /// The run's record, if it has finished. One made with other settings than the plan's is an error.
    pub fn record(&self, run: &Run) -> Result<Option<Record>> {
        let path = self.path(run, "json");
        let Some(record) = read::<Record>(&path)? else { return Ok(None) };
        if record.run != *run {
            return Err(Error::io(&path, format!("this is the record of {}, not of {run}", record.run)));
        }
        let advice = "results are never mixed, so choose another --out, or delete the old runs to repeat them";
        match record.settings.difference(&self.plan.settings(run)) {
            Some(difference) => Err(Error::io(&path, format!("this run was made {difference}; {advice}"))),
            None => Ok(Some(record)),
        }
    }

    pub fn save(&self, record: &Record) -> Result<()> {
        write(&self.path(&record.run, "json"), record)
    }

    pub fn path(&self, run: &Run, extension: &str) -> PathBuf {
        let position = run.formula.map(|position| format!(".{position}")).unwrap_or_default();
        let file = format!("{}{position}.{extension}", file_name(&run.examination));
        self.folder.join("runs").join(file_name(&run.configuration)).join(file_name(&run.instance)).join(file)
    }
}

impl Drop for Admitted {
    fn drop(&mut self) {
        fs::remove_dir_all(&self.scratch).ok();
    }
}

fn lock(folder: &Path) -> Result<File> {
    let file = File::create(folder.join(".lock")).map_err(|error| Error::io(folder, error))?;
    match file.try_lock() {
        Err(TryLockError::WouldBlock) => Err(Error::io(folder, "another campaign is running in this folder")),
        // Some clusters' file systems have no locks.
        Ok(()) | Err(TryLockError::Error(_)) => Ok(file),
    }
}

/// Percent-encodes a name, so that it is one component of a path, and no other name's.
fn file_name(name: &str) -> String {
    let encode = |(index, byte): (usize, u8)| match byte {
        b'.' if index > 0 => ".".to_owned(),
        _ if byte.is_ascii_alphanumeric() || b"-_+".contains(&byte) => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    name.bytes().enumerate().map(encode).collect()
}

pub fn read<T: DeserializeOwned>(path: &Path) -> Result<Option<T>> {
    let bytes = match fs::read(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
        other => other.map_err(|error| Error::io(path, error))?,
    };
    let damaged = |error| Error::io(path, format!("the file is damaged ({error}); delete it to have it made again"));
    match serde_json::from_slice::<Versioned<()>>(&bytes).map_err(damaged)?.version {
        VERSION => serde_json::from_slice(&bytes).map(Some).map_err(damaged),
        other => {
            Err(Error::io(path, format!("this is format version {other}, and this agglo reads version {VERSION}")))
        }
    }
}

pub fn write(path: &Path, content: &impl Serialize) -> Result<()> {
    let json = serde_json::to_string_pretty(&Versioned { version: VERSION, content });
    replace(path, json.map_err(|error| Error::io(path, error))? + "\n")
}

pub fn replace(path: &Path, content: impl AsRef<[u8]>) -> Result<()> {
    let folder = path.parent().unwrap_or(path);
    let attempt = || {
        fs::create_dir_all(folder)?;
        // Made by hand, since the default permissions would hide results from the rest of a group.
        let mut draft = tempfile::Builder::new().make_in(folder, |draft| File::create_new(draft))?;
        draft.write_all(content.as_ref())?;
        draft.as_file().sync_all()?;
        draft.persist(path).map(drop).map_err(io::Error::from)
    };
    attempt().map_err(|error| Error::io(path, error))
}
