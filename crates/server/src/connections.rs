//! How many connections there are, and how long a client may keep one waiting.

mod stalling;

use std::{io, pin::pin, sync::Arc, time::Duration};

use axum::{
    BoxError, Router,
    body::Body,
    extract::{Request, State},
    serve::Listener,
};
use futures_util::{StreamExt, stream};
use hyper::server::conn::http1;
use hyper_util::{
    rt::{TokioIo, TokioTimer},
    service::TowerToHyperService,
};
use tokio::{
    net::{TcpListener, TcpStream},
    sync::{Semaphore, watch},
    time::timeout,
};

use self::stalling::Impatient;
use crate::Limits;

/// Serves connections until `stopping` is set, and then until the answers under way are complete.
pub async fn serve(mut listener: TcpListener, router: Router, limits: Limits, stopping: watch::Receiver<bool>) {
    let places = Arc::new(Semaphore::new(limits.connections.into()));
    loop {
        // Without a place nothing is accepted, so further clients wait in the system's queue and cost us nothing.
        let next = async { (places.clone().acquire_owned().await, Listener::accept(&mut listener).await.0) };
        let (place, stream) = tokio::select! {
            next = next => next,
            () = stopped(stopping.clone()) => break,
        };
        let conversation = converse(stream, router.clone(), limits.idle_time, stopping.clone());
        tokio::spawn(async move {
            conversation.await;
            drop(place);
        });
    }
    drop(listener);
    let _ = places.acquire_many(limits.connections.into()).await;
}

pub async fn stopped(mut stopping: watch::Receiver<bool>) {
    let _ = stopping.wait_for(|stopping| *stopping).await;
}

async fn converse(stream: TcpStream, router: Router, idle_time: Duration, stopping: watch::Receiver<bool>) {
    let _ = stream.set_nodelay(true);
    let mut builder = http1::Builder::new();
    // hyper starts this clock whenever it begins to wait for a request, so it ends idle connections too.
    builder.timer(TokioTimer::new()).header_read_timeout(idle_time);
    let stream = TokioIo::new(Impatient::new(stream, idle_time));
    let mut connection = pin!(builder.serve_connection(stream, TowerToHyperService::new(router)));
    // An error here is the client's: it has left, dawdled, or not spoken HTTP.
    tokio::select! {
        _ = connection.as_mut() => return,
        () = stopped(stopping) => connection.as_mut().graceful_shutdown(),
    }
    let _ = connection.await;
}

/// Makes a request's body fail once it has stalled for `idle_time`.
pub async fn bound_stalls(State(idle_time): State<Duration>, request: Request) -> Request {
    let next = move |mut parts: axum::body::BodyDataStream| async move {
        let stalled = |_| io::Error::other(format!("nothing has come for {idle_time:?}"));
        let part = timeout(idle_time, parts.next()).await.map_err(stalled)?;
        Ok::<_, BoxError>(part.transpose()?.map(|part| (part, parts)))
    };
    request.map(|body| Body::from_stream(stream::try_unfold(body.into_data_stream(), next)))
}
