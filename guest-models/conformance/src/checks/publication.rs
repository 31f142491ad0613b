//! Publication (5.2.12.2, 5.3.9).

use smpw_guest::{About, AccessKind, Argument, Direction, Parameter, TypeDefinition, TypeId};

use super::*;

checks![
    publishing_a_field_is_checked,
    arrays_and_structures_are_published_without_a_uuid,
    publishing_an_operation_again_replaces_it,
    publishing_parameters_is_checked,
    publishing_a_property_again_replaces_it,
    unpublish_withdraws_what_was_published,
    no_field_is_published_after_configure,
];

/// A type whose handle the registry has never given out. The SDK registers every other type by itself.
struct Unregistered;

impl Value for Unregistered {
    const SIZE: usize = 1;

    fn type_id() -> Result<TypeId> {
        Ok(TypeId(99_999))
    }

    fn zero() -> Self {
        Self
    }

    fn definition() -> Result<TypeDefinition> {
        <u8 as Value>::definition()
    }

    fn read(&self, _: usize, _: &mut [u8]) {}

    fn write(&mut self, _: usize, _: &[u8]) {}
}

fn parameter(name: &str, ty: TypeId, direction: Direction) -> Parameter {
    Parameter { name: name.into(), description: format!("About {name}"), ty, direction }
}

fn publishing_a_field_is_checked(c: &mut Checker) -> Result<()> {
    let field = c.field("taken", FieldOptions::STATE, 1_u8)?;
    for (kind, name) in [(DuplicateName, "taken"), (InvalidObjectName, "not valid")] {
        throws(kind, c.field(name, FieldOptions::STATE, 0.0));
        throws(kind, c.field(name, FieldOptions::STATE, Kelvin(1.0)));
        throws(kind, c.field(name, FieldOptions::STATE, Pair::default()));
        throws(kind, c.array(name, FieldOptions::STATE, vec![0_u8]));
        throws(kind, c.array(name, FieldOptions::STATE, vec![Pair::default()]));
    }
    throws(InvalidUuid, c.field("odd", FieldOptions::STATE, Unregistered));
    assert_eq!((c.this().children(ObjectKind::Field)?, field.get_value(c)?), (vec![field], 1_u8.into()));
    Ok(())
}

fn arrays_and_structures_are_published_without_a_uuid(c: &mut Checker) -> Result<()> {
    let simple = c.array("simple", FieldOptions::OUTPUT, vec![1_i16, 2, 3])?;
    let nested = c.array("nested", FieldOptions::STATE, vec![[Pair::default(); 2]; 4])?;
    let input = c.field("input", FieldOptions::INPUT, Samples::default())?;
    simple.connect_to(c, input)?;
    c.own::<Vec<i16>>(simple)[2] = 30;
    assert_eq!(input.get::<Samples>(c)?, Samples([1, 2, 30]));
    assert_eq!(simple.get_values(c, 3)?, [1_i16.into(), 2_i16.into(), 30_i16.into()]);
    at("/Checker.nested[3][1].second").set_value(c, 5.0)?;
    assert_eq!(c.own::<Vec<[Pair; 2]>>(nested)[3], [Pair::default(), Pair { first: Kelvin(0.0), second: 5.0 }]);
    throws(InvalidArrayIndex, nested.item(4));
    Ok(())
}

fn publishing_an_operation_again_replaces_it(c: &mut Checker) -> Result<()> {
    let int = PrimitiveKind::Int32.type_id();
    let parameters = vec![parameter("x", int, Direction::In), parameter("y", int, Direction::Return)];
    let publish = |description, view, factor: i32| {
        c.publication().operation(
            About::new("Scale", description, view, &[]),
            parameters.clone(),
            move |_, from, to| i32::unpack(from).map(|x| (factor * x).pack(to)),
        )
    };
    let (first, second) = (publish("Doubles", ViewKind::All, 2)?, publish("Triples", ViewKind::Debug, 3)?);
    assert_eq!((second, &*first.description()?, first.view()?), (first, "Triples", ViewKind::Debug));
    assert_eq!(first.parameters()?, parameters);
    let mut request = c.this().create_request("Scale")?.unwrap();
    request.set_parameter_value(0, 5)?;
    c.this().invoke(c, &mut request)?;
    assert_eq!(request.return_value()?, &15.into());
    Ok(())
}

fn publishing_parameters_is_checked(c: &mut Checker) -> Result<()> {
    let int = PrimitiveKind::Int32.type_id();
    for (kind, name, ty) in
        [(DuplicateName, "x", int), (InvalidObjectName, "2x", int), (TypeNotRegistered, "y", TypeId(99_999))]
    {
        let parameters = vec![parameter("x", int, Direction::InOut), parameter(name, ty, Direction::Out)];
        throws(kind, c.publication().operation("Odd", parameters, |_, _, _| Ok(())));
    }
    assert_eq!(c.this().create_request("Odd")?, None);
    Ok(())
}

fn publishing_a_property_again_replaces_it(c: &mut Checker) -> Result<()> {
    let first = c.publication().property("level", Some(|_| Ok(1_u8)), Some(|_, _| Ok(())))?;
    let about = About::new("level", "In metres", ViewKind::Expert, &[]);
    assert_eq!(c.publication().property(about, Some(|_| Ok(2.5)), None)?, first);
    assert_eq!((&*first.description()?, first.view()?), ("In metres", ViewKind::Expert));
    assert_eq!(first.describe_property()?, (PrimitiveKind::Float64.type_id(), AccessKind::ReadOnly));
    assert_eq!(first.get_property::<f64>(c)?, 2.5);
    throws(TypeNotRegistered, c.publication().property("odd", Some(|_| Ok(Unregistered)), None));
    Ok(())
}

fn unpublish_withdraws_what_was_published(c: &mut Checker) -> Result<()> {
    relays(c)?;
    let output = c.field("y", FieldOptions::OUTPUT, 1.0)?;
    c.publication().property("level", Some(|_| Ok(1_u8)), None)?;
    output.connect_to(c, at("/A.u.x"))?;
    // The operation that runs this check goes too, so this waits until the test connects.
    let unpublish = c.entry_with("Unpublish", move |c| {
        c.publication().unpublish()?;
        for kind in [ObjectKind::Field, ObjectKind::Property, ObjectKind::Operation] {
            assert_eq!(c.this().children(kind)?, []);
        }
        *c.own(output) = 2.0;
        assert_eq!(at("/A.u.x").get::<f64>(c)?, 1.0);
        assert!(!smpw_guest::link_registry::link_sources(at("/A"))?.contains(&c.this()));
        info!("unpublished");
        Ok(())
    })?;
    simulator::add_init_entry_point(unpublish)
}

fn no_field_is_published_after_configure(c: &mut Checker) -> Result<()> {
    simulator::configure(c)?;
    throws(InvalidComponentState, c.field("late", FieldOptions::STATE, 0));
    c.entry("Late")?;
    Ok(())
}
