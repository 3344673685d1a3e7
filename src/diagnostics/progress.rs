//! Watching and cancelling long work from another thread.

use std::{
    collections::BTreeMap,
    sync::{
        Arc, Mutex, PoisonError,
        atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed},
    },
    time::{Duration, Instant},
};

use super::error::{Error, ErrorKind, Result};

/// A handle on running work. Clones share their state, so one thread can watch or cancel what another does.
#[derive(Clone, Debug, Default)]
pub struct Progress(Arc<Shared>);

#[derive(Debug, Default)]
struct Shared {
    cancelled: Arc<AtomicBool>,
    stage: Mutex<&'static str>,
    done: AtomicUsize,
    total: AtomicUsize,
    times: Mutex<BTreeMap<LoadPhase, Duration>>,
}

/// The phases of loading a forest, which `bench` times separately.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum LoadPhase {
    Land,
    Prototypes,
    Planting,
    /// A part of the planting.
    Ageing,
    Viewpoint,
    Pipelines,
    Textures,
    Maps,
    Upload,
    Impostors,
}

impl Progress {
    /// Makes the work return an error of kind [`ErrorKind::Cancelled`] soon.
    pub fn cancel(&self) {
        self.0.cancelled.store(true, Relaxed);
    }

    /// A few words on what is being done, for people to read.
    pub fn stage(&self) -> &'static str {
        *self.0.stage.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// How much of the present stage is done, from 0 to 1.
    pub fn fraction(&self) -> f32 {
        (self.0.done.load(Relaxed) as f32 / self.0.total.load(Relaxed).max(1) as f32).min(1.0)
    }

    /// Starts a stage that will call [`Self::advance`] `steps` times.
    pub(crate) fn begin(&self, stage: &'static str, steps: usize) {
        *self.0.stage.lock().unwrap_or_else(PoisonError::into_inner) = stage;
        self.0.done.store(0, Relaxed);
        self.0.total.store(steps, Relaxed);
    }

    /// Counts one step, and fails if the work has been cancelled.
    pub(crate) fn advance(&self) -> Result<()> {
        self.advance_by(1)
    }

    pub(crate) fn advance_by(&self, steps: usize) -> Result<()> {
        self.0.done.fetch_add(steps, Relaxed);
        self.check()
    }

    /// Fails if the work has been cancelled.
    pub(crate) fn check(&self) -> Result<()> {
        if self.0.cancelled.load(Relaxed) { Err(Error::new(ErrorKind::Cancelled, "cancelled")) } else { Ok(()) }
    }

    /// Runs `work`, and adds its duration to the phase's total.
    pub(crate) fn time<T>(&self, job: LoadPhase, work: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let result = work();
        *self.0.times.lock().unwrap_or_else(PoisonError::into_inner).entry(job).or_default() += start.elapsed();
        result
    }

    /// The total time of each phase that has run. Phases overlap, so the sum may exceed the elapsed time.
    pub(crate) fn times(&self) -> BTreeMap<LoadPhase, Duration> {
        self.0.times.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// A handle for a subtask. It is cancelled together with this one, but its stages and steps don't show here.
    pub(crate) fn subtask(&self) -> Self {
        Self(Arc::new(Shared { cancelled: self.0.cancelled.clone(), ..Shared::default() }))
    }
}
