//! The link registry (5.3.6) and linking components (5.2.3.4).

use smpw_guest::link_registry::*;

use super::*;

checks![
    announced_links_are_counted,
    a_reference_that_is_announced_counts_once,
    the_simulator_registers_the_links_it_holds,
    linking_components_remove_their_links
];

fn announced_links_are_counted(c: &mut Checker) -> Result<()> {
    let [a, b, far] = relays(c)?;
    assert_eq!((link_count(a, b)?, remove_link(a, b)?, link_sources(b)?), (0, false, vec![]));
    for source in [a, far, a] {
        add_link(source, b)?;
    }
    assert_eq!((link_count(a, b)?, link_count(b, a)?, link_sources(b)?), (2, 0, vec![a, far]));
    assert_eq!((remove_link(a, b)?, link_count(a, b)?), (true, 1));
    assert_eq!((remove_link(a, b)?, remove_link(a, b)?, link_sources(b)?), (true, false, vec![far]));
    let latest = c.add(Unit::UUID, "Aa")?;
    add_link(latest, b)?;
    assert_eq!(link_sources(b)?, [latest, far], "they are ordered by path");
    Ok(())
}

fn a_reference_that_is_announced_counts_once(c: &mut Checker) -> Result<()> {
    let [a, _, far] = relays(c)?;
    at("/A.next").add_component(far)?;
    add_link(a, far)?;
    assert_eq!(link_count(a, far)?, 1);
    assert!(remove_link(a, far)?);
    assert_eq!(link_count(a, far)?, 0);
    assert!(!remove_link(a, far)?);
    Ok(())
}

fn the_simulator_registers_the_links_it_holds(c: &mut Checker) -> Result<()> {
    let [a, _, far] = relays(c)?;
    at("/A.y").connect_to(c, at("/Far.u"))?;
    at("/A.sent").subscribe(at("/Far.receive"))?;
    at("/A.next").add_component(far)?;
    assert_eq!((link_sources(far)?, can_remove(far)?), (vec![a], true));
    assert_eq!((remove_link(a, far)?, link_count(a, far)?), (false, 0), "none of them was announced");
    remove_links(c, far)?;
    assert_eq!((link_sources(far)?, at("/A.next").components()?), (vec![], vec![]));
    at("/A.y.x").set_value(c, 1.0)?;
    assert_eq!(at("/Far.u.x").get::<f64>(c)?, 0.0);
    at("/A.receive").notify(c, a, Some(1.into()))?;
    c.saw("A.receive(1) A.emitted")
}

fn linking_components_remove_their_links(c: &mut Checker) -> Result<()> {
    let (target, plain) = (c.add(Unit::UUID, "T")?, c.add(Unit::UUID, "Plain")?);
    let (keeper, _) = (c.add(Keeper::UUID, "K")?, c.add(Keeper::UUID, "Unlinked")?);
    add_link(keeper, target)?;
    add_link(keeper, target)?;
    assert!(can_remove(target)?);
    add_link(plain, target)?;
    assert!(!can_remove(target)?);
    remove_links(c, target)?;
    assert_eq!(link_sources(target)?, [plain]);
    c.saw("K.RemoveLinks(/T)")
}
