/* Serves wit/hosted.wit with the functions of a component (SPEEDS D2.4.6, section 9). */
#include "hosted.h"
#include "hosted_wit.h"

#define WIT(name) exports_hosted_##name

/* The version of what is stored. */
enum { FORMAT = 1 };

typedef struct wrapper {
    const smp_hosted_type *type;
    smp_instance *instance;
    /* The published fields, their copy as Init was given it, and that as Set was. The component may keep pointers into
     * the last two, so they are the first blocks of its heap. */
    uint8_t *fields, *parameters, *given;
    /* Null until Init, and after Destroy. */
    void *component;
    smp_heap heap;
    /* Its own time, and the end of the continuous step that has been evaluated. */
    uint64_t times[2];
    /* The fields and then the events. */
    smp_object objects[];
} wrapper;

/* The call of a component that is under way. */
static struct call {
    wrapper *wrapper;
    bool stepping;
    smp_buffer signals;
    char *failure;
    uint8_t failure_kind;
    smp_frame outer;
} call;

void notifyFailure(int kind, char *message) {
    if (!call.wrapper) smp_panic("it notifies a failure: %s", message ? message : "");
    if (call.failure) return;
    call.failure = smp_copy(message, message ? strlen(message) : 0);
    call.failure_kind =
        (unsigned)kind < EXPORTS_HOSTED_FAILURE_KIND_UNKNOWN ? kind : EXPORTS_HOSTED_FAILURE_KIND_UNKNOWN;
}

static wrapper *wrapper_of(uint32_t key) { return *(wrapper **)SMP_AT_KEY(smp_instance, key)->self; }

static wrapper *begin(wrapper *it) {
    if (call.wrapper) smp_panic("a hosted component is called from inside another");
    call = (struct call){it, .outer = smp_enter(it->instance, it->instance->object)};
    smp_running_heap = &it->heap;
    return it;
}

/* Says whether the call went well. Without a place for a failure, that is left as an exception. */
static bool end(WIT(failure_t) * failure) {
    smp_running = call.outer;
    if (failure && smp_pending) notifyFailure(-1, (char *)smp_catch(NULL)->message);
    smp_running_heap = NULL;
    call.wrapper = NULL;
    if (!call.failure) return true;
    if (failure) {
        wit_string_t text = smp_text(call.failure);
        *failure = (WIT(failure_t)){call.failure_kind, {(uint8_t *)smp_copy(text.ptr, text.len), text.len}};
        smp_drop_texts();
    } else {
        smp_throw("HostedFailure", "%s", call.failure);
    }
    free(call.failure);
    return false;
}

void smp_hosted_create(const smp_hosted_type *type, void *self) {
    wrapper *it = smp_own(sizeof *it + (type->field_count + type->event_count) * sizeof(smp_object), NULL);
    *it = (wrapper){type, smp_running.instance, self};
    *(wrapper **)self = it;
    smp_object *object = it->objects;
    for (uint32_t n = 0; n < type->field_count; n++) {
        smp_member member = type->fields[n].member;
        member.flags |= SMP_MANUAL;
        *object++ = smp_add_field(&member, self);
    }
    for (const smp_hosted_event *event = type->events; event < type->events + type->event_count; event++)
        *object++ = event->signal_presence
                        ? smp_add_sink(event->name, event->description, event->type, NULL, NULL)
                        : smp_source_object(smp_add_source(event->name, event->description, event->type));
}

static short unit_of(const wrapper *it) { return it->type->time_unit ? it->type->time_unit() : 3; }

bool WIT(describe)(uint32_t key, WIT(description_t) * it) {
    if (SMP_AT_KEY(smp_instance, key)->model->store != smp_hosted_store) return false;
    const wrapper *own = wrapper_of(key);
    const smp_hosted_type *type = own->type;
    short unit = unit_of(own);
    if (unit < 1 || unit > 6) smp_panic("its TimeUnit returns %d, and units go from 1 (fs) to 6 (s)", unit);
    *it = (WIT(description_t)){.unit = {type->time_unit, unit - 1},
                               .hybrid = type->continuous_time_step || type->continuous_time_commit,
                               .previews = type->previews && type->continuous_time_commit};
    smp_buffer continuous = {0}, events = {0};
    for (uint32_t n = 0; n < type->field_count; n++)
        if (type->fields[n].continuous) memcpy(smp_extend(&continuous, 4), own->objects + n, 4);
    for (uint32_t n = 0; n < type->event_count; n++) {
        const smp_type *value = type->events[n].type;
        *(WIT(event_flow_t) *)smp_extend(&events, sizeof(WIT(event_flow_t))) =
            (WIT(event_flow_t)){own->objects[type->field_count + n], {value, value ? value->known.id : 0}};
    }
    it->continuous.ptr = (void *)continuous.data;
    it->continuous.len = continuous.size / 4;
    it->events.ptr = (void *)events.data;
    it->events.len = type->event_count;
    return true;
}

/* Whether an input is not what the component has been given. Padding does not count. */
static bool differs(const wrapper *it, const smp_member *member) {
    uint32_t size = member->type->known.packed;
    uint8_t *both = smp_allocate(2 * size);
    smp_read(member->type, it->fields + member->offset, 0, both, size);
    smp_read(member->type, it->given + member->offset, 0, both + size, size);
    bool different = memcmp(both, both + size, size) != 0;
    free(both);
    return different;
}

static void set_inputs(wrapper *it, bool all) {
    for (const smp_hosted_field *field = it->type->fields; field < it->type->fields + it->type->field_count; field++) {
        size_t at = field->member.offset;
        if (field->set && (all || differs(it, &field->member)))
            field->set(it->component, memcpy(it->given + at, it->fields + at, field->member.type->size));
    }
}

static void get_outputs(wrapper *it, bool all) {
    for (const smp_hosted_field *field = it->type->fields; field < it->type->fields + it->type->field_count; field++) {
        size_t at = field->member.offset;
        if (!field->get || !(all || (field->continuous && !field->set))) continue;
        field->get(it->component, it->fields + at);
        if (field->set) memcpy(it->given + at, it->fields + at, field->member.type->size);
    }
}

/* Calls Init with these fields, less the pointer at their start. */
static void start(wrapper *it, const uint8_t *parameters) {
    size_t size = it->type->size, skipped = sizeof(wrapper *);
    it->parameters = smp_hosted_malloc(size);
    it->given = smp_hosted_malloc(size);
    memcpy(it->parameters + skipped, parameters + skipped, size - skipped);
    it->component = it->type->init(it->parameters);
    smp_heap_mark(&it->heap);
    if (!it->component) notifyFailure(-1, "its Init has returned no instance");
}

static void stop(wrapper *it) {
    smp_method *destroy = it->type->destroy ? it->type->destroy : it->type->destroy_in_lower_case;
    if (it->component && destroy) destroy(it->component);
    smp_hosted_free(it->parameters);
    smp_hosted_free(it->given);
    it->component = it->parameters = it->given = NULL;
    smp_heap_abandon(&it->heap);
}

bool WIT(init)(uint32_t key, uint64_t now, WIT(failure_t) * failure) {
    wrapper *it = begin(wrapper_of(key));
    it->times[0] = it->times[1] = now;
    start(it, it->fields);
    if (it->component) set_inputs(it, true);
    return end(failure);
}

bool WIT(inputs_changed)(uint32_t key) {
    const wrapper *it = wrapper_of(key);
    for (uint32_t n = 0; n < it->type->field_count; n++)
        if (it->type->fields[n].set && differs(it, &it->type->fields[n].member)) return true;
    return false;
}

bool WIT(set_inputs)(uint32_t key, WIT(failure_t) * failure) {
    wrapper *it = begin(wrapper_of(key));
    if (it->component) set_inputs(it, false);
    return end(failure);
}

void smp_hosted_define(const smp_hosted_type *of, uint32_t event, bool present, const void *value) {
    if (!call.stepping || call.wrapper->type != of)
        return notifyFailure(-1, "it sets the presence or the absence of an event outside its Step");
    const smp_type *type = present ? of->events[event].type : NULL;
    smp_buffer data = {0};
    if (type == &smp_string8) {
        wit_string_t text = smp_text(*(const char *const *)value);
        memcpy(smp_extend(&data, 4), &text.len, 4);
        memcpy(smp_extend(&data, text.len), text.ptr, text.len);
        smp_drop_texts();
    } else if (type) {
        smp_read(type, value, 0, smp_extend(&data, type->known.packed), type->known.packed);
    }
    *(WIT(signal_t) *)smp_extend(&call.signals, sizeof(WIT(signal_t))) =
        (WIT(signal_t)){event, {present, {data.data, data.size}}};
}

bool WIT(step)(uint32_t key, uint64_t now, WIT(list_signal_t) * inputs, WIT(list_signal_t) * outputs,
               WIT(failure_t) * failure) {
    wrapper *it = begin(wrapper_of(key));
    /* The values last until Step has returned. */
    void **values = smp_allocate(inputs->len * sizeof *values);
    for (size_t n = 0; n < inputs->len; n++) {
        const WIT(signal_t) *signal = inputs->ptr + n;
        const smp_hosted_event *event = it->type->events + signal->event;
        if (!signal->value.is_some) {
            event->signal_absence(it->component);
        } else if (event->type == &smp_string8) {
            values[n] = smp_copy(signal->value.val.ptr + 4, signal->value.val.len - 4);
            event->signal_presence(it->component, values + n);
        } else {
            if (event->type) values[n] = smp_allocate(event->type->size);
            if (event->type) smp_write(event->type, values[n], 0, signal->value.val.ptr, signal->value.val.len);
            event->signal_presence(it->component, values[n]);
        }
    }
    call.stepping = true;
    /* The simulator sees for itself whether an output has become defined. */
    it->type->step(it->component, now);
    call.stepping = false;
    for (size_t n = 0; n < inputs->len; n++) free(values[n]);
    free(values);
    WIT(list_signal_free)(inputs);
    *outputs = (WIT(list_signal_t)){(void *)call.signals.data, call.signals.size / sizeof(WIT(signal_t))};
    return end(failure);
}

bool WIT(commit)(uint32_t key, uint64_t now, WIT(activation_t) * next, WIT(failure_t) * failure) {
    wrapper *it = begin(wrapper_of(key));
    *next = (WIT(activation_t)){0, UINT64_MAX};
    it->type->commit(it->component, now, &next->idle_time_interval, &next->max_activation_time);
    it->times[0] = it->times[1] = now;
    get_outputs(it, true);
    return end(failure);
}

/* Calls one of the two continuous-time functions, and gives its maxActivationTime. */
static uint64_t integrate(const wrapper *it, smp_hosted_continuous *function, uint64_t now, uint64_t interval) {
    uint64_t idle = interval, latest = interval;
    if (function) function(it->component, now, interval, &idle, &latest);
    return latest < interval ? latest : interval;
}

bool WIT(continuous_time_step)(uint32_t key, uint64_t now, uint64_t interval, uint64_t *transition,
                               WIT(failure_t) * failure) {
    wrapper *it = begin(wrapper_of(key));
    *transition = integrate(it, it->type->continuous_time_step, now, interval);
    it->times[1] = now + *transition;
    return end(failure);
}

bool WIT(continuous_time_commit)(uint32_t key, uint64_t now, uint64_t interval, WIT(failure_t) * failure) {
    wrapper *it = begin(wrapper_of(key));
    integrate(it, it->type->continuous_time_commit, now, interval);
    it->times[0] = it->times[1] = now + interval;
    return end(failure);
}

void WIT(preview)(uint32_t key, int64_t nanoseconds) {
    wrapper *it = wrapper_of(key);
    uint64_t now = nanoseconds;
    for (short unit = 3; unit < unit_of(it); unit++) now /= 1000;
    for (short unit = 3; unit > unit_of(it); unit--) now = now > UINT64_MAX / 1000 ? UINT64_MAX : now * 1000;
    if (now > it->times[1]) now = it->times[1];
    if (now <= it->times[0] || !smp_heap_is_fixed(&it->heap, it->component)) return;
    uint8_t *saved = smp_heap_save(&begin(it)->heap);
    integrate(it, it->type->continuous_time_commit, it->times[0], now - it->times[0]);
    get_outputs(it, false);
    if (!smp_heap_is_fixed(&it->heap, it->component)) smp_panic("its ContinuousTimeCommit allocates or frees memory");
    smp_heap_revert(&it->heap, saved);
    /* A failure is left for the real continuous commit to notify. */
    if (!end(NULL)) smp_catch(NULL);
}

void WIT(destroy)(uint32_t key) {
    stop(begin(wrapper_of(key)));
    end(NULL);
    smp_log_uncaught();
}

void smp_hosted_delete(void *self) {
    wrapper *it = *(wrapper **)self;
    if (!it) return;
    stop(begin(it));
    end(NULL);
}

/* Nothing tells whether a component has static variables. SMP_HOSTED_PREVIEW is its author's word that it has none. */
static void warn_of_statics(const smp_hosted_type *type) {
    static smp_buffer warned;
    if (type->previews) return;
    for (size_t at = 0; at < warned.size; at += sizeof type)
        if (memcmp(warned.data + at, &type, sizeof type) == 0) return;
    memcpy(smp_extend(&warned, sizeof type), &type, sizeof type);
    smp_log(SMP_WARNING, "breakpoints hold only what its Init has allocated, and no static or global variable; if it "
                         "has any that change, give it Store and Restore");
}

void smp_hosted_store(void *self) {
    wrapper *it = *(wrapper **)self;
    uint8_t head[] = {FORMAT, it->component != NULL};
    if (!smp_store(head, sizeof head) || !it->component) return;
    smp_store(it->times, sizeof it->times);
    smp_store(it->heap.first->initial, it->type->size);
    if (it->type->store) {
        smp_store(it->given, it->type->size);
        it->type->store(begin(it)->component);
        end(NULL);
    } else if (smp_heap_is_fixed(&it->heap, it->component)) {
        warn_of_statics(it->type);
        smp_heap_store(&it->heap);
    } else {
        smp_throw("CannotStore",
                  "its state is not just the memory that its Init has allocated; give it Store and Restore");
    }
}

void smp_hosted_restore(void *self) {
    wrapper *it = begin(*(wrapper **)self);
    uint8_t head[2], *parameters = smp_allocate(it->type->size);
    stop(it);
    if (smp_restore(head, sizeof head) && head[0] != FORMAT)
        smp_throw("CannotRestore", "its data is of another version");
    if (head[1] && smp_restore(it->times, sizeof it->times) && smp_restore(parameters, it->type->size))
        start(it, parameters);
    free(parameters);
    if (it->component && !it->type->restore)
        smp_heap_restore(&it->heap);
    else if (it->component && smp_restore(it->given, it->type->size))
        it->type->restore(it->component);
    end(NULL);
}
