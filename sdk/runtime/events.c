/* Entry points (5.2.7), and event sinks and sources (5.2.6). */
#include "runtime.h"

smp_object smp_add_entry_point(const char *name, const char *description, smp_method *execute, void *self) {
    smp_entry *entry = smp_own(sizeof *entry, NULL);
    *entry = (smp_entry){smp_running.instance, SMP_NONE, execute, self};
    wit_string_t texts[] = {smp_text(name), smp_text(description)};
    SMP_ACT(publication_publish_entry_point, smp_this(), texts, texts + 1, SMP_KEY(entry), &entry->object);
    return entry->object;
}

void exports_wit_features_execute(uint32_t entry_point) { smp_execute(SMP_AT_KEY(smp_entry, entry_point)); }

typedef struct sink {
    smp_instance *instance;
    smp_object object;
    const smp_type *type;
    smp_notify *notify;
    void *self;
} sink;

/* A sink may change the route that is being followed, so each user holds on to it. */
typedef struct route {
    uint32_t users;
    bool via_host;
    exports_wit_direct_path_list_key_t sinks;
} route;

struct smp_source {
    smp_object object;
    const smp_type *type;
    route *route;
};

static smp_object sender = SMP_NONE;

smp_object smp_sender(void) { return sender; }

static bool can_carry(const char *name, smp_type *type) {
    if (type && smp_register_type(type) && type->known.primitive == SMP_COMPOUND)
        smp_throw("InvalidType", "the events of `%s` cannot carry an array or a structure", name);
    return !smp_pending;
}

smp_object smp_add_sink(const char *name, const char *description, smp_type *type, smp_notify *notify, void *self) {
    if (!can_carry(name, type)) return SMP_NONE;
    sink *made = smp_own(sizeof *made, NULL);
    *made = (sink){smp_running.instance, SMP_NONE, type, notify, self};
    wit_string_t texts[] = {smp_text(name), smp_text(description)};
    SMP_ACT(publication_publish_event_sink, smp_this(), texts, texts + 1, type ? &type->known.primitive : NULL,
            SMP_KEY(made), &made->object);
    return made->object;
}

static void let_go(route *route) {
    if (!route || --route->users > 0) return;
    exports_wit_direct_path_list_key_free(&route->sinks);
    free(route);
}

static void release(void *source) { let_go(((smp_source *)source)->route); }

smp_source *smp_add_source(const char *name, const char *description, smp_type *type) {
    smp_source *source = smp_own(sizeof *source, release);
    *source = (smp_source){SMP_NONE, type, NULL};
    if (!can_carry(name, type)) return source;
    wit_string_t texts[] = {smp_text(name), smp_text(description)};
    SMP_ACT(publication_publish_event_source, smp_this(), texts, texts + 1, type ? &type->known.primitive : NULL,
            SMP_KEY(source), &source->object);
    return source;
}

smp_object smp_source_object(const smp_source *source) { return source->object; }

static void deliver(const sink *sink, const wit_types_any_simple_t *argument) {
    const smp_type *type = sink->type;
    const void *value = type ? &argument->val : NULL;
    char *text = NULL;
    if (type && type->kind == SMP_ENUMERATION && !smp_fits(type, argument)) {
        smp_log_as(sink->object, SMP_WARNING, "the event is ignored, since its argument does not fit the sink's type");
        return;
    }
    if (type && type->known.form == SMP_POINTER) {
        text = smp_copy(argument->val.string8.ptr, argument->val.string8.len);
        value = &text;
    } else if (type && type->known.form == SMP_CHARS) {
        wit_string_t whole = argument->val.string8;
        size_t kept = smp_valid_length(whole.ptr, whole.len < type->count ? whole.len : type->count);
        value = text = memcpy(smp_allocate(type->size), whole.ptr, kept);
    }
    smp_frame outer = smp_enter(sink->instance, sink->object);
    sink->notify(sink->self, value);
    smp_finish(outer);
    if (text) free(text);
}

void exports_wit_features_notify(uint32_t key, smp_object source, wit_types_any_simple_t *argument) {
    smp_object outer = sender;
    sender = source;
    deliver(SMP_AT_KEY(sink, key), argument);
    sender = outer;
    if (argument) wit_types_any_simple_free(argument);
}

uint32_t exports_wit_direct_path_notify_each(uint32_t count, smp_object source, wit_types_any_simple_t *argument) {
    smp_span inbox = smp_claim(sizeof(smp_group) + count * sizeof(uint32_t));
    smp_group *group = (smp_group *)inbox.start;
    smp_object outer = sender;
    sender = source;
    uint32_t done = 0;
    do {
        group->position = done;
        deliver(SMP_AT_KEY(sink, group->keys[done++]), argument);
    } while (done < count && !group->stop);
    sender = outer;
    smp_inbox = inbox;
    if (argument) wit_types_any_simple_free(argument);
    return done;
}

static bool leads_to(const route *route, uint32_t key) {
    for (size_t n = 0; n < route->sinks.len; n++)
        if (route->sinks.ptr[n] == key) return true;
    return false;
}

void smp_emit(smp_source *source, const void *value) {
    if (smp_pending) return;
    if (!source) smp_panic("an event source is used that has not been added");
    if (source->type && !value) smp_panic("an event is emitted without its argument");
    wit_types_any_simple_t argument = {0};
    if (source->type) argument = smp_to_simple(source->type, value);
    /* A sink may change the text, and so may a link to the emitting model. */
    char *text = NULL;
    if (argument.tag == WIT_TYPES_ANY_SIMPLE_STRING8) {
        argument.val.string8.ptr = (uint8_t *)(text = smp_copy(argument.val.string8.ptr, argument.val.string8.len));
        smp_drop_texts();
    }
    smp_leave();
    route *followed = source->route;
    if (followed ? followed->via_host : !smp_fast) {
        wit_events_emit(source->object, source->type ? &argument : NULL);
    } else if (followed) {
        smp_object outer = sender;
        sender = source->object;
        followed->users++;
        for (size_t n = 0; n < followed->sinks.len; n++) {
            uint32_t key = followed->sinks.ptr[n];
            if (source->route == followed || leads_to(source->route, key)) deliver(SMP_AT_KEY(sink, key), &argument);
        }
        let_go(followed);
        sender = outer;
    }
    if (text) free(text);
}

void exports_wit_direct_path_route_event(uint32_t key, smp_object object, exports_wit_direct_path_list_key_t *sinks,
                                       bool via_host) {
    (void)object;
    smp_source *source = SMP_AT_KEY(smp_source, key);
    let_go(source->route);
    source->route = smp_allocate(sizeof(route));
    *source->route = (route){1, via_host, *sinks};
}
