//! Simulations as an HTTP service. `docs/serve.md` and `openapi.yaml` describe it.

mod access;
mod actor;
mod connections;
mod feed;
mod json;
mod problem;
mod routes;
mod service;
mod site;

use std::{
    io,
    net::{SocketAddr, TcpListener},
    sync::Arc,
    time::Duration,
};

use smpw::bundle::Trust;
use tokio::sync::watch;

pub use crate::access::new_token;
use crate::service::Service;
pub use crate::site::Site;

/// How long a shutdown waits for requests and simulations to end.
const GRACE: Duration = Duration::from_secs(10);

/// What the service allows.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Limits {
    /// Connections open at once.
    pub connections: u16,
    /// Real time within which a connection must send the whole head of its next request, or more of a body.
    pub idle_time: Duration,
    /// Bytes of one upload or breakpoint.
    pub upload_bytes: usize,
    /// Scenarios held at once.
    pub scenarios: usize,
    /// Simulations open at once.
    pub simulations: usize,
    /// Sandboxes of one simulation.
    pub sandboxes: u32,
    /// Linear memory of one sandbox.
    pub memory_bytes: u64,
    /// Real time of one call in a model's own code.
    pub call_time: Duration,
    /// Real time of one run.
    pub run_time: Duration,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            connections: 512,
            idle_time: Duration::from_secs(30),
            upload_bytes: 64 << 20,
            scenarios: 32,
            simulations: 128,
            sandboxes: 32,
            memory_bytes: 256 << 20,
            call_time: Duration::from_secs(5),
            run_time: Duration::from_secs(3600),
        }
    }
}

/// A service that has its port, and does not answer yet.
#[derive(Debug)]
pub struct Server {
    listener: TcpListener,
    token: Option<String>,
    trust: Trust,
    limits: Limits,
    stopping: watch::Sender<bool>,
}

impl Server {
    /// Takes a port. Without a token, only a loopback address will do. Unless `trust` is empty, only code that it
    /// accepts can be uploaded.
    pub fn bind(address: SocketAddr, token: Option<String>, trust: Trust, limits: Limits) -> io::Result<Self> {
        access::check(address, token.as_deref()).map_err(io::Error::other)?;
        let listener = TcpListener::bind(address)?;
        listener.set_nonblocking(true)?;
        Ok(Self { listener, token, trust, limits, stopping: watch::Sender::new(false) })
    }

    /// Where it listens.
    pub fn address(&self) -> io::Result<SocketAddr> {
        self.listener.local_addr()
    }

    /// What ends [`run`](Self::run) from another thread.
    pub fn stopper(&self) -> impl Fn() + Send + 'static {
        let stopping = self.stopping.clone();
        move || _ = stopping.send_replace(true)
    }

    /// Answers until it is stopped. Then it holds and exits every simulation, and completes the answers under way.
    pub fn run(self) -> io::Result<()> {
        let runtime = tokio::runtime::Builder::new_multi_thread().enable_all().build()?;
        let served = runtime.block_on(self.serve());
        // Neither a compilation nor a model that spins can be waited for.
        runtime.shutdown_background();
        served
    }

    async fn serve(self) -> io::Result<()> {
        let listener = tokio::net::TcpListener::from_std(self.listener)?;
        let service = Arc::new(Service::new(self.limits.clone(), self.trust));
        let router = routes::router(service.clone(), self.token.as_deref());
        let serving = tokio::spawn(connections::serve(listener, router, self.limits, self.stopping.subscribe()));
        connections::stopped(self.stopping.subscribe()).await;
        let closing = async {
            service.close().await;
            serving.await
        };
        let closed = tokio::time::timeout(GRACE, closing).await.unwrap_or_else(|_| {
            tracing::warn!("some requests or simulations had not ended after {GRACE:?}");
            Ok(())
        });
        Ok(closed?)
    }
}
