//! Keeps long work off the threads that serve other calls.

/// This many bytes take under a millisecond to transcode.
pub const LARGEST_IN_PLACE: usize = 64 << 10;

/// Runs `work` on `length` bytes: on tokio's threads for blocking work if they are many.
pub async fn offload<T: Send + 'static>(
    length: usize,
    work: impl FnOnce() -> T + Send + 'static,
) -> T {
    if length <= LARGEST_IN_PLACE {
        return work();
    }
    let Ok(runtime) = tokio::runtime::Handle::try_current() else { return work() };
    match runtime.spawn_blocking(work).await.map_err(tokio::task::JoinError::try_into_panic) {
        Ok(result) => result,
        Err(Ok(panic)) => std::panic::resume_unwind(panic),
        // The runtime is shutting down, and will drop this future.
        Err(Err(_)) => std::future::pending().await,
    }
}
