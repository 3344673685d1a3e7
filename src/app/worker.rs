//! Work off the event thread, where only the newest request matters.

use std::{
    panic::{AssertUnwindSafe, catch_unwind},
    sync::{LazyLock, mpsc},
    thread::JoinHandle,
};

use super::Wake;
use crate::{
    error::{Error, Result},
    progress::Progress,
};

/// One core is left for drawing frames.
static POOL: LazyLock<Option<rayon::ThreadPool>> = LazyLock::new(|| {
    rayon::ThreadPoolBuilder::new().num_threads(rayon::current_num_threads().saturating_sub(1).max(1)).build().ok()
});

/// Stands for a panic on another thread.
pub(super) fn bug() -> Error {
    Error::input("this work failed because of a bug in Lindenwood")
}

/// Runs `work` so that a bug in it doesn't take the user's edits along.
pub(super) fn guarded<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| Err(bug()))
}

/// The same, and so that it leaves the window responsive.
fn in_background<T: Send>(work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    match &*POOL {
        Some(pool) => pool.install(|| guarded(work)),
        None => guarded(work),
    }
}

/// A thread that is waited for when this is dropped. Drivers crash if the program ends while a thread is inside them.
pub(super) struct Joined(Option<JoinHandle<()>>);

impl Joined {
    pub fn spawn(work: impl FnOnce() + Send + 'static) -> Self {
        Self(Some(std::thread::spawn(work)))
    }
}

impl Drop for Joined {
    fn drop(&mut self) {
        self.0.take().into_iter().for_each(|thread| drop(thread.join()));
    }
}

struct Numbered<T> {
    number: u64,
    progress: Progress,
    value: T,
}

pub(crate) struct Worker<Request, Answer> {
    requests: mpsc::Sender<Numbered<Request>>,
    answers: mpsc::Receiver<Numbered<Result<Answer>>>,
    newest: Option<Numbered<Request>>,
    is_busy: bool,
    /// Dropped after `requests`, which ends the thread.
    _thread: Joined,
}

impl<Request: Clone + PartialEq + Send + Sync + 'static, Answer: Send + 'static> Worker<Request, Answer> {
    pub fn new(wake: Wake, mut work: impl FnMut(&Request, &Progress) -> Result<Answer> + Send + 'static) -> Self {
        let (requests, waiting) = mpsc::channel::<Numbered<Request>>();
        let (done, answers) = mpsc::channel();
        let thread = Joined::spawn(move || {
            while let Ok(first) = waiting.recv() {
                let Numbered { number, progress, value } = waiting.try_iter().last().unwrap_or(first);
                let value = in_background(|| work(&value, &progress));
                if done.send(Numbered { number, progress, value }).is_ok() {
                    wake();
                }
            }
        });
        Self { requests, answers, newest: None, is_busy: false, _thread: thread }
    }

    /// Starts on `request` unless it is the one last made, and cancels the one before.
    pub fn want(&mut self, request: Request) {
        if self.newest.as_ref().is_some_and(|newest| newest.value == request) {
            return;
        }
        self.cancel();
        let (number, progress) = (self.newest.as_ref().map_or(0, |newest| newest.number + 1), Progress::default());
        self.is_busy =
            self.requests.send(Numbered { number, progress: progress.clone(), value: request.clone() }).is_ok();
        self.newest = Some(Numbered { number, progress, value: request });
    }

    /// The latest answer since the last call. One that was overtaken but got done all the same counts too, so that
    /// the picture follows a slider while it is dragged.
    pub fn answer(&mut self) -> Option<Result<Answer>> {
        let newest = self.newest.as_ref()?.number;
        let answer = self.answers.try_iter().filter(|answer| answer.number == newest || answer.value.is_ok()).last()?;
        self.is_busy &= answer.number != newest;
        Some(answer.value)
    }

    /// That of the work under way, if there is any.
    pub fn progress(&self) -> Option<&Progress> {
        self.newest.as_ref().filter(|_| self.is_busy).map(|newest| &newest.progress)
    }
}

impl<Request, Answer> Worker<Request, Answer> {
    fn cancel(&self) {
        self.newest.iter().for_each(|newest| newest.progress.cancel());
    }
}

impl<Request, Answer> Drop for Worker<Request, Answer> {
    fn drop(&mut self) {
        self.cancel();
    }
}
