//! The checks of `guest-models/fixtures/conformance`, which run inside a component.

use smpw::LogKind;

use super::bench::{Bench, check};

/// Makes a test of each check that needs no more than to pass.
macro_rules! checks {
    ($(#[test] fn $name:ident;)*) => {$(
        #[test]
        fn $name() {
            check(stringify!($name), |_| {});
        }
    )*};
}

checks! {
    // checks/objects.rs
    #[test] fn paths_lead_through_the_tree;
    #[test] fn bad_paths_lead_nowhere;
    #[test] fn the_resolver_finds_every_kind_of_object;
    #[test] fn objects_tell_name_description_and_parent;
    #[test] fn invalid_names_are_refused;
    #[test] fn names_are_unique_below_a_parent;
    #[test] fn features_are_listed_in_order_and_found_by_name;

    // checks/components.rs
    #[test] fn a_component_takes_each_step_once_and_in_order;
    #[test] fn a_configure_that_throws_is_not_complete;
    #[test] fn children_are_made_while_publishing_and_configuring;
    #[test] fn components_tell_what_they_are;
    #[test] fn a_service_is_a_component_that_models_call;
    #[test] fn factories_make_and_delete_instances;

    // checks/holders.rs
    #[test] fn references_keep_their_components_in_order;
    #[test] fn references_keep_to_bounds_and_type;
    #[test] fn containers_keep_their_components_in_order;
    #[test] fn containers_keep_to_bounds_type_and_names;

    // checks/events.rs
    #[test] fn sinks_are_notified_in_order_of_subscription;
    #[test] fn subscriptions_are_checked;
    #[test] fn a_sink_that_is_unsubscribed_meanwhile_is_not_notified;
    #[test] fn events_come_back_in_one_sandbox_and_across_two;
    #[test] fn an_entry_point_is_executed_when_called;

    // checks/invocation.rs
    #[test] fn requests_carry_parameters_in_every_direction;
    #[test] fn requests_check_indices_and_values;
    #[test] fn invoke_checks_the_request;
    #[test] fn structures_travel_as_parameters;
    #[test] fn properties_keep_to_their_access;
    #[test] fn calls_come_back_in_one_sandbox_and_across_two;
    #[test] fn exceptions_of_models_cross_sandboxes;

    // checks/fields.rs
    #[test] fn every_primitive_type_keeps_its_extremes;
    #[test] fn set_value_refuses_what_the_type_cannot_hold;
    #[test] fn fields_are_found_by_nested_paths;
    #[test] fn arrays_check_indices_sizes_and_values;
    #[test] fn fields_tell_their_attributes;
    #[test] fn a_forced_field_keeps_its_value;
    #[test] fn a_forced_input_is_held_inside_the_model;
    #[test] fn a_forced_output_feeds_its_forced_value;
    #[test] fn failures_add_up_to_that_of_the_model;

    // checks/dataflow.rs
    #[test] fn connecting_pushes_at_once_and_only_once;
    #[test] fn an_output_feeds_many_inputs_in_any_sandbox;
    #[test] fn parts_of_fields_are_linked;
    #[test] fn only_equivalent_types_connect;
    #[test] fn outputs_are_pushed_when_control_leaves_the_model;

    // checks/publication.rs
    #[test] fn publishing_a_field_is_checked;
    #[test] fn arrays_and_structures_are_published_without_a_uuid;
    #[test] fn publishing_an_operation_again_replaces_it;
    #[test] fn publishing_parameters_is_checked;
    #[test] fn publishing_a_property_again_replaces_it;
    #[test] fn no_field_is_published_after_configure;

    // checks/registry.rs
    #[test] fn predefined_types_are_registered;
    #[test] fn user_types_tell_their_definitions;
    #[test] fn a_uuid_is_registered_once;
    #[test] fn numbers_need_the_right_primitive_type;
    #[test] fn literals_are_unique;

    // checks/services.rs
    #[test] fn log_kinds_have_lasting_identifiers;
    #[test] fn global_events_have_lasting_identifiers;
    #[test] fn subscribing_to_global_events_is_checked;
    #[test] fn an_emission_waits_for_subscribers_or_is_queued;
    #[test] fn all_global_events_come_in_order;

    // checks/time.rs
    #[test] fn times_count_nanoseconds_from_their_origins;
    #[test] fn time_kinds_move_together_and_only_while_executing;
    #[test] fn setting_epoch_or_mission_time_is_announced;
    #[test] fn time_changes_between_its_two_announcements;
    #[test] fn an_event_at_a_stop_makes_an_instant_of_it;
    #[test] fn simulation_time_is_set_only_before_it_changes;
    #[test] fn epoch_events_follow_a_jump;
    #[test] fn mission_events_follow_a_jump;
    #[test] fn a_jump_keeps_the_posting_order;
    #[test] fn only_zulu_events_run_in_standby;
    #[test] fn zulu_events_run_while_executing;

    // checks/scheduling.rs
    #[test] fn events_repeat_as_often_as_asked;
    #[test] fn events_of_one_instant_run_in_posting_order;
    #[test] fn an_immediate_event_goes_first;
    #[test] fn adding_an_event_is_checked;
    #[test] fn event_ids_are_never_reused;
    #[test] fn removed_events_do_not_run;
    #[test] fn a_new_time_moves_all_repeats;
    #[test] fn a_new_zulu_time_moves_all_repeats;
    #[test] fn setting_a_time_is_checked;
    #[test] fn the_cycle_time_can_be_changed;
    #[test] fn the_count_can_be_changed;
    #[test] fn the_scheduler_tells_the_current_and_the_next_event;

    // checks/links.rs
    #[test] fn announced_links_are_counted;
    #[test] fn the_simulator_registers_the_links_it_holds;
    #[test] fn a_reference_that_is_announced_counts_once;
    #[test] fn linking_components_remove_their_links;

    // checks/life_cycle.rs
    #[test] fn the_simulator_has_two_containers;
    #[test] fn set_up_takes_services_first_and_parents_before_children;
    #[test] fn connect_catches_up_before_it_connects_anything;
    #[test] fn transitions_do_nothing_in_other_states;
    #[test] fn transitions_do_nothing_while_one_is_announced;
    #[test] fn init_entry_points_run_once_and_in_order;
    #[test] fn a_soft_hold_finishes_the_instant;
    #[test] fn a_hard_hold_stops_after_the_event;
    #[test] fn models_and_services_are_added_in_the_right_states;
    #[test] fn reconnect_brings_up_what_lies_below_its_root;
    #[test] fn exit_disconnects_every_component;
    #[test] fn abort_ends_a_run_at_once;
    #[test] fn abort_works_while_building;

    // checks/persistence.rs
    #[test] fn state_fields_forcing_and_failures_are_restored;
    #[test] fn self_persistence_comes_first_in_store_and_last_in_restore;
    #[test] fn self_persistence_can_refuse;
    #[test] fn the_times_and_the_scheduler_are_restored;
    #[test] fn zulu_events_are_no_part_of_a_breakpoint;
    #[test] fn a_service_is_restored;
    #[test] fn models_come_and_go_with_a_breakpoint;

    // checks/packages.rs
    #[test] fn a_model_loads_documents;
}

#[test]
fn every_check_has_a_test() {
    Bench::each(|bench| {
        let names = bench.call("/Checker.Names", &[])[0].to_string();
        for name in names.trim_matches('"').split(' ') {
            let has = |end| include_str!("inside.rs").contains(&format!("fn {name}{end}"));
            assert!(has(';') || has('('), "the check `{name}` has no test");
        }
    });
}

#[test]
#[should_panic(expected = "A@9")]
fn a_mismatch_in_the_last_step_fails_the_test() {
    check("a_mismatch_in_the_last_step_fails_the_test", |_| {});
}

#[test]
fn messages_reach_the_log() {
    check("messages_reach_the_log", |bench| {
        let logs = bench.logs.take();
        let shown: Vec<_> = logs.iter().map(|(kind, sender, text)| (kind.0, &**sender, &**text)).collect();
        let LogKind(telemetry) = bench.sim().query_log_kind("Telemetry").unwrap();
        let this = "/Checker";
        let predefined = [(0, this, "one"), (1, this, "two"), (2, this, "three"), (3, this, "four"), (4, this, "five")];
        assert_eq!(shown, [&predefined[..], &[(telemetry, "/U", "six"), (77, this, "seven")]].concat());
    });
}

#[test]
fn deleting_takes_children_links_and_events_along() {
    check("deleting_takes_children_links_and_events_along", |bench| {
        assert_eq!(bench.messages().iter().filter(|message| message.ends_with("a node is dropped")).count(), 2);
    });
}

#[test]
fn unpublish_withdraws_what_was_published() {
    check("unpublish_withdraws_what_was_published", |bench| {
        bench.sim().connect().unwrap();
        assert_eq!(bench.messages().last().unwrap(), "/Checker: unpublished");
    });
}

#[test]
fn identifiers_and_subscriptions_are_restored() {
    const NAME: &str = "identifiers_and_subscriptions_are_restored";
    check(NAME, |bench| {
        bench.start_afresh();
        bench.run_check(NAME);
        assert_eq!(bench.messages(), ["/Checker: restored"]);
    });
}

#[test]
fn a_model_loads_a_library() {
    check("a_model_loads_a_library", |bench| assert_eq!(bench.messages(), ["conformance-peer: Initialise"]));
}
