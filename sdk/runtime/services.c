/* The services (5.3), as far as C has them. */
#include "runtime.h"

#include <stdarg.h>

void smp_log_as(smp_object sender, uint32_t kind, const char *message) {
    if (smp_is_muted(kind)) return;
    wit_string_t text = smp_text(message);
    wit_logger_log(sender, &text, kind);
    smp_drop_texts();
}

void smp_log(uint32_t kind, const char *format, ...) {
    if (smp_is_muted(kind)) return;
    va_list arguments;
    va_start(arguments, format);
    char *message = smp_format(format, arguments);
    va_end(arguments);
    smp_log_as(smp_this(), kind, message);
    free(message);
}

int64_t smp_mission_time(void) { return wit_time_keeper_get_mission_time(); }

int64_t smp_epoch_time(void) { return wit_time_keeper_get_epoch_time(); }

int64_t smp_schedule(smp_object entry_point, int64_t delay, int64_t cycle_time, int64_t repeat) {
    int64_t event = -1;
    wit_scheduler_event_time_t time = {WIT_SCHEDULER_EVENT_TIME_SIMULATION, {delay}};
    SMP_ACT(scheduler_add_event, entry_point, &time, cycle_time, repeat, &event);
    return event;
}

bool smp_unschedule(int64_t event) { return SMP_ACT(scheduler_remove_event, event); }

static bool find_event(const char *name, int64_t *event) {
    wit_string_t text = smp_text(name);
    return SMP_ACT(event_manager_query_event_id, &text, event);
}

bool smp_subscribe(const char *name, smp_object entry_point) {
    int64_t event;
    return find_event(name, &event) && SMP_ACT(event_manager_subscribe, event, entry_point);
}

bool smp_unsubscribe(const char *name, smp_object entry_point) {
    int64_t event;
    return find_event(name, &event) && SMP_ACT(event_manager_unsubscribe, event, entry_point);
}

bool smp_emit_global(const char *name) {
    int64_t event;
    return find_event(name, &event) && SMP_LEAVE(event_manager_emit, event, true);
}

smp_object smp_resolve(const char *path) {
    smp_object found = SMP_NONE;
    wit_string_t text = smp_text(path);
    bool is = path && *path == '/' ? wit_resolver_resolve_absolute(&text, &found)
                                   : wit_resolver_resolve_relative(&text, smp_this(), &found);
    return is ? found : SMP_NONE;
}

bool smp_hold(bool hard) { return SMP_LEAVE(simulator_hold, hard); }
