//! `cargo xtask`: the project's own commands, one file each.

mod api;
mod ball;
mod bench;
mod blocks;
mod dist;
mod guests;
mod interface;
mod lint;
mod matrix;
mod project;
mod pytest;
mod python;
mod satellite;
mod test;
mod web;

use std::process::ExitCode;

use clap::Parser;

/// Builds and checks smpw, and installs what that needs.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    Api(api::Api),
    Ball(ball::Ball),
    Bench(bench::Bench),
    Blocks(blocks::Blocks),
    Dist(dist::Dist),
    Guests(guests::Guests),
    Lint(lint::Lint),
    Satellite(satellite::Satellite),
    Pytest(pytest::Pytest),
    Test(test::Test),
    Web(web::Web),
}

fn main() -> ExitCode {
    let result = match Task::parse() {
        Task::Api(task) => task.run(),
        Task::Ball(task) => task.run(),
        Task::Bench(task) => task.run(),
        Task::Blocks(task) => task.run(),
        Task::Dist(task) => task.run().map(drop),
        Task::Web(task) => task.run(),
        Task::Guests(task) => task.run(),
        Task::Lint(task) => task.run(),
        Task::Satellite(task) => task.run(),
        Task::Pytest(task) => task.run(),
        Task::Test(task) => task.run(),
    };
    result.map_or_else(
        |error| {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}
