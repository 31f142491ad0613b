//! Simulations as an HTTP service. `docs/serve.md` and `openapi.yaml` describe it.

mod access;
mod actor;
mod app;
mod connections;
mod feed;
mod mail;
mod problem;
mod ring;
mod routes;
mod service;
mod site;

use std::{
    io,
    net::{SocketAddr, TcpListener},
    sync::Arc,
    time::Duration,
};

use smpw::{Diagnostics, Scenario, bundle::Trust};
use tokio::{runtime::Runtime, sync::watch};

pub use crate::{access::new_token, actor::log, app::PATH as APP_PATH, site::Site};
use crate::{problem::Problem, service::Service};

/// How long a shutdown waits for requests and simulations to end.
const GRACE: Duration = Duration::from_secs(10);

/// What the service allows.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Limits {
    /// Connections open at once.
    pub connections: u16,
    /// Real time within which a connection must send the whole head of its next request or more of a body, or take more
    /// of an answer.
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
pub struct Server {
    listener: TcpListener,
    token: Option<String>,
    service: Arc<Service>,
    runtime: Runtime,
    stopping: watch::Sender<bool>,
}

impl Server {
    /// Takes a port. Without a token, only a loopback address will do. Unless `trust` is empty, only code that it
    /// accepts can be uploaded.
    pub fn bind(address: SocketAddr, token: Option<String>, trust: Trust, limits: Limits) -> io::Result<Self> {
        access::check(address, token.as_deref()).map_err(io::Error::other)?;
        let listener = TcpListener::bind(address)?;
        listener.set_nonblocking(true)?;
        let runtime = tokio::runtime::Builder::new_multi_thread().enable_all().build()?;
        let service = Arc::new(Service::new(limits, trust));
        Ok(Self { listener, token, service, runtime, stopping: watch::Sender::new(false) })
    }

    /// Makes a simulation of the operator's own scenario, which the limits of an upload do not bind. It gives the
    /// simulation's id and its warnings.
    pub fn open(&self, scenario: Scenario, run_time: Option<Duration>) -> smpw::Result<(String, Diagnostics)> {
        let opening = async { self.service.add_simulation(self.service.keep(scenario, run_time)?.id).await };
        let (status, warnings) = self.runtime.block_on(opening).map_err(Problem::into_error)?;
        Ok((status.id, warnings))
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
    /// `app` has the files of the browser app, by their paths.
    pub fn run(self, app: Vec<(String, Vec<u8>)>) -> io::Result<()> {
        let Self { listener, token, service, runtime, stopping } = self;
        let router = routes::router(service.clone(), token.as_deref()).merge(app::router(app));
        let served = runtime.block_on(serve(listener, router, &service, &stopping));
        // Neither a compilation nor a model that spins can be waited for.
        runtime.shutdown_background();
        served
    }
}

impl std::fmt::Debug for Server {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Server").field("listener", &self.listener).finish_non_exhaustive()
    }
}

async fn serve(
    listener: TcpListener,
    router: axum::Router,
    service: &Service,
    stopping: &watch::Sender<bool>,
) -> io::Result<()> {
    let listener = tokio::net::TcpListener::from_std(listener)?;
    let serving = tokio::spawn(connections::serve(listener, router, service.limits.clone(), stopping.subscribe()));
    connections::stopped(stopping.subscribe()).await;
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
