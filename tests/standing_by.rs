//! What goes on in Standby (5.3.3w, 5.3.4g). The keeper holds the simulation at 2 s.

use smpw::{Duration, Ending, Session, SimulatorState, Value, session::Turn};

use crate::{
    fronts::train,
    support::{opener, wait_until},
};

#[test]
fn a_model_holds_stores_and_runs_on() {
    for way in 1..=3 {
        let folder = train("breakpoints = 'kept'");
        let keeper = format!("--set /Tug/Keeper.way={way} --set /Tug/Keeper.stores=true");
        let output = folder.smpw(&format!("run train --for 5s {keeper} --print /Tug.laps")).ends(0, &["ran to 5s"]);
        assert_eq!(output.stdout, "/Tug.laps = 5\n");
        let stored = folder.smpw("run train --restore train/kept/held.bp --for 0s --print /Tug.laps");
        assert_eq!(stored.ok(), "/Tug.laps = 2\n", "way {way}");
    }
}

#[test]
fn a_held_run_ends_once_a_heartbeat_has_had_its_cycles() {
    let output = train("").smpw("run train --for 5s --set /Tug/Keeper.way=4 --print /Tug/Keeper.beats");
    let printed = output.ends(0, &["a model held the simulation at 2s"]).stdout;
    let beats: u32 = printed.rsplit(' ').next().unwrap().trim().parse().unwrap();
    assert!(beats >= 1, "{printed}");
}

#[test]
fn a_case_of_a_campaign_runs_on_too() {
    let printed = train("").smpw("sweep train --for 5s --grid /Tug/Keeper.way=1,2,4 --measure /Tug.laps").ok();
    assert_eq!(
        printed.lines().skip(1).collect::<Vec<_>>(),
        ["0,\"ok\",1,5,5,", "1,\"ok\",2,5,5,", "2,\"held\",4,2,2,"]
    );
}

#[test]
fn an_interrupt_ends_the_wait_and_leaves_the_next_run_alone() {
    let folder = train("");
    let scenario = opener().0.set("/Tug/Keeper.way", 1).clock(Default::default).open([folder.path("train")]).unwrap();
    let mut session = Session::new(&scenario).unwrap();
    session.start(smpw::RunOrder::new()).unwrap();
    wait_until(|| session.advance().is_ok() && session.status().state == SimulatorState::Standby);
    assert!(session.status().is_running);
    assert_eq!(session.hold().unwrap(), Some(Ending::Interrupted));
    assert_eq!(session.run(smpw::RunOrder::new().duration(Duration::from_secs(1))).unwrap(), Ending::Completed);
}

#[test]
fn an_idle_session_takes_up_the_run_that_a_zulu_event_starts() {
    let folder = train("");
    let mut session = Session::new(&opener().0.open([folder.path("train")]).unwrap()).unwrap();
    assert!(matches!(session.advance().unwrap(), Turn::Idle { wake: None, .. }));
    session.simulation().invoke("/Tug/Keeper.RunSoon", []).unwrap();
    wait_until(|| session.advance().is_ok() && session.status().time >= Duration::from_secs(10));
    assert_eq!(session.hold().unwrap(), Some(Ending::Interrupted));
    assert_eq!(session.simulation().get("/Tug/Keeper.resumed").unwrap(), Value::from(1_i32));
}

#[test]
fn a_plain_run_of_the_library_returns_at_the_hold() {
    let folder = train("");
    let scenario = opener().0.open([folder.path("train")]).unwrap();
    let mut simulation = scenario.simulation().unwrap();
    simulation.set("/Tug/Keeper.way", 1).unwrap();
    assert_eq!(simulation.run_for(Duration::from_secs(5)).unwrap(), Ending::Held);
    assert_eq!(simulation.time(), Duration::from_secs(2));
}
