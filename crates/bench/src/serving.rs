//! How soon a served simulation acts on a write, over HTTP on loopback.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use smpw::bundle::Trust;
use smpw_server::{Limits, Server};

use crate::report::{Report, Unit};
use crate::rig::{opener, root};

const WRITES: u32 = 101;
/// Between two writes. It divides no period of the service, so that they fall anywhere in its waiting.
const GAP: Duration = Duration::from_micros(7_300);
/// 5 ms, where a bare call takes 150 ns.
const TARGET: f64 = 33_000.0;

/// One connection to a simulation.
struct Client {
    stream: BufReader<TcpStream>,
    route: String,
}

impl Client {
    /// Sends a request that must succeed, and gives the body of its answer.
    fn ask(&mut self, method: &str, route: &str, body: &str) -> Result<String> {
        let head = format!("Host: localhost\r\nContent-Type: application/json\r\nContent-Length: {}", body.len());
        let request = format!("{method} {}/{route} HTTP/1.1\r\n{head}\r\n\r\n{body}", self.route);
        self.stream.get_mut().write_all(request.as_bytes())?;

        let mut head = String::new();
        while !head.ends_with("\r\n\r\n") {
            ensure!(self.stream.read_line(&mut head)? > 0, "the service has closed the connection");
        }
        ensure!(head.starts_with("HTTP/1.1 2"), "the service answers {head}");
        let length = head.lines().find_map(|line| line.strip_prefix("content-length: ")).unwrap_or("0");
        let mut body = vec![0; length.parse()?];
        self.stream.read_exact(&mut body)?;
        Ok(String::from_utf8(body)?)
    }

    /// The median time from a write to its answer, which comes once the value is set.
    fn median_write(&mut self) -> Result<Duration> {
        let mut times = Vec::new();
        for value in 0..WRITES {
            std::thread::sleep(GAP);
            let started = Instant::now();
            self.ask(
                "PATCH",
                "values",
                &format!(r#"[{{"path": "/Sat/Battery.capacity", "value": {}}}]"#, 100 + value),
            )?;
            times.push(started.elapsed());
        }
        let read = self.ask("GET", "values?path=/Sat/Battery.capacity", "")?;
        ensure!(read.contains(&format!(":{}.0", 99 + WRITES)), "the last write has left {read}");
        times.sort();
        Ok(times[times.len() / 2])
    }
}

pub fn run(report: &mut Report) -> Result<()> {
    let names = ["Service, a write in Standby", "Service, a write during a paced run"];
    if !names.iter().any(|name| report.wants(name)) {
        return Ok(());
    }
    let server = Server::bind(([127, 0, 0, 1], 0).into(), None, Trust::new(), Limits::default())?;
    let (id, _) = server.open(opener().log(|_| {}).open([root().join("examples/satellite")])?, None)?;
    let stream = TcpStream::connect(server.address()?)?;
    stream.set_nodelay(true)?;
    let mut client = Client { stream: BufReader::new(stream), route: format!("/v1/simulations/{id}") };
    let stop = server.stopper();
    let serving = std::thread::spawn(move || server.run(Vec::new()));

    let in_standby = client.median_write()?;
    client.ask("POST", "run", r#"{"speed": 10}"#)?;
    let paced = client.median_write()?;
    let held = client.ask("POST", "hold", "")?;
    ensure!(held.contains("interrupted"), "the run has not lasted: {held}");
    drop(client);
    stop();
    serving.join().ok().context("the service has panicked")??;

    report.timed(names[0], in_standby.as_nanos() as f64, Unit::BareCalls, None, "");
    report.timed(names[1], paced.as_nanos() as f64, Unit::BareCalls, Some(TARGET), "");
    Ok(())
}
