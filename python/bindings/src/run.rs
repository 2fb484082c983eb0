//! Runs the core without the GIL, while the calling thread watches for Ctrl-C and answers callbacks.
//!
//! Each call has a thread pool of its own. A shared pool would have no threads after a fork.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{Mutex, OnceLock};
use std::time::{Duration, Instant};

use pyo3::exceptions::PyBaseException;
use pyo3::prelude::*;
use rmcif::network::{Monitor, Status};

use crate::error::{internal, raise};

const POLL: Duration = Duration::from_millis(20);

/// Runs on the calling thread, and stops the work by returning `true`.
type Question = Box<dyn FnOnce(Python) -> PyResult<bool> + Send>;

/// The clock and the threads of one call from Python, which may use the core several times.
#[pyclass(frozen, module = "rmcif._core")]
pub struct Run {
    start: Instant,
    monitor: Monitor,
    threads: Option<usize>,
    /// Called now and then; it stops the work by raising.
    poll: Option<Py<PyAny>>,
    /// The first exception that Python raised during the work.
    raised: Mutex<Option<PyErr>>,
}

/// The working thread's line to the calling one.
pub struct Caller(Sender<Question>);

impl Caller {
    /// Waits for the answer, so that a run which is told to stop goes no further.
    pub fn ask(&self, question: impl FnOnce(Python) -> PyResult<bool> + Send + 'static) -> bool {
        let (reply, answer) = mpsc::channel();
        let _ = self.0.send(Box::new(move |py| {
            let stop = question(py);
            let _ = reply.send(*stop.as_ref().unwrap_or(&true));
            stop
        }));
        answer.recv().unwrap_or(true)
    }
}

#[pymethods]
impl Run {
    #[new]
    #[pyo3(signature = (threads=None, time_limit=None, poll=None))]
    pub fn new(threads: Option<usize>, time_limit: Option<f64>, poll: Option<Py<PyAny>>) -> Self {
        // Some thirty years stand for any longer limit, so that it still counts as one.
        let time_limit = time_limit.and_then(|seconds| Duration::try_from_secs_f64(seconds.clamp(0.0, 1e9)).ok());
        Self { start: Instant::now(), monitor: Monitor::new(time_limit), threads, poll, raised: Mutex::new(None) }
    }

    #[getter]
    fn seconds(&self) -> f64 {
        self.start.elapsed().as_secs_f64()
    }

    /// Why the work must stop, if it must. For work that Python does itself.
    fn stop_reason(&self) -> Option<&'static str> {
        self.attend(None);
        self.monitor.stop_reason().map(status_name)
    }

    /// Stops the work, and keeps `error` as the reason unless there is an earlier one.
    #[pyo3(name = "interrupt", signature = (error=None))]
    fn interrupt_with(&self, error: Option<Bound<PyAny>>) {
        self.interrupt(error.map(PyErr::from_value));
    }

    /// Hands over the exception that stopped the work, if one did. The work itself returns what it had by then.
    fn take_raised(&self, py: Python) -> Option<Py<PyBaseException>> {
        self.take().map(|error| error.into_value(py))
    }
}

impl Run {
    /// Does `work` on a pool of threads. An exception from Python interrupts the monitor, and is kept for later.
    pub fn work<T: Send>(
        &self,
        py: Python,
        work: impl FnOnce(&Monitor, &Caller) -> Result<T, rmcif::Error> + Send,
    ) -> PyResult<T> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.threads.unwrap_or_else(cores)).build();
        let pool = pool.map_err(|error| internal(format!("no threads could be started: {error}")))?;
        let mut outcome = None;
        py.detach(|| {
            let (sender, questions) = mpsc::channel();
            let (outcome, caller) = (&mut outcome, Caller(sender));
            pool.in_place_scope(|scope| {
                // The end of the work drops the sender, which wakes this thread at once.
                scope.spawn(move |_| *outcome = Some(catch_unwind(AssertUnwindSafe(|| work(&self.monitor, &caller)))));
                loop {
                    match questions.recv_timeout(POLL) {
                        Err(RecvTimeoutError::Disconnected) => break,
                        question => self.attend(question.ok()),
                    }
                }
            });
        });
        let outcome = outcome.expect("a scope waits for its work").map_err(panicked)?;
        outcome.map_err(|error| self.take().unwrap_or_else(|| raise(error)))
    }

    fn attend(&self, question: Option<Question>) {
        // At the interpreter's exit a daemon thread can no longer attach, and nobody awaits its answer.
        let answer = Python::try_attach(|py| {
            py.check_signals()?;
            self.poll.as_ref().map(|poll| poll.call0(py)).transpose()?;
            question.map_or(Ok(false), |question| question(py))
        });
        match answer {
            Some(Ok(false)) => {}
            stop => self.interrupt(stop.and_then(Result::err)),
        }
    }

    fn interrupt(&self, error: Option<PyErr>) {
        if let (Some(error), Ok(mut first)) = (error, self.raised.lock()) {
            first.get_or_insert(error);
        }
        self.monitor.interrupt();
    }

    fn take(&self) -> Option<PyErr> {
        self.raised.lock().ok()?.take()
    }
}

/// Does `work` on `threads` threads (all cores if `None`), for callers with no use for a partial answer:
/// Ctrl-C interrupts the monitor, and is then raised.
pub fn interruptible<T: Send>(
    py: Python,
    threads: Option<usize>,
    work: impl FnOnce(&Monitor) -> Result<T, rmcif::Error> + Send,
) -> PyResult<T> {
    let run = Run::new(threads, None, None);
    let answer = run.work(py, |monitor, _| work(monitor))?;
    run.take().map_or(Ok(answer), Err)
}

pub fn status_name(status: Status) -> &'static str {
    match status {
        Status::Optimal => "optimal",
        Status::Gap => "gap",
        Status::Stalled => "stalled",
        Status::Limit => "limit",
        Status::Interrupted => "interrupted",
    }
}

/// Asked once, since the answer comes from reading the process's limits from files.
fn cores() -> usize {
    static CORES: OnceLock<usize> = OnceLock::new();
    *CORES.get_or_init(|| std::thread::available_parallelism().map_or(1, usize::from))
}

fn panicked(payload: Box<dyn Any + Send>) -> PyErr {
    let text = payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref::<&str>().copied());
    internal(format!("a fault in rmcif stopped the work: {}", text.unwrap_or("no reason was given")))
}
