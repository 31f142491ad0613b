/* The variables that the package shares with the simulator, and many entry points in one call. */
#include "runtime.h"

bool smp_fast;
uint32_t smp_muted;
volatile uint32_t smp_call_threw;

static _Alignas(16) uint8_t inbox_bytes[128 << 10];
smp_span smp_inbox = {inbox_bytes, sizeof inbox_bytes};

/* The simulation time, while a run makes it known. */
static int64_t now;
static bool knows_time;

int64_t smp_simulation_time(void) { return knows_time ? now : wit_time_keeper_get_simulation_time(); }

void exports_wit_direct_path_share(exports_wit_direct_path_shared_t *shared) {
    shared->running = SMP_KEY(&smp_running.feature);
    shared->inbox = SMP_KEY(&smp_inbox);
    shared->thrown = SMP_KEY(&smp_call_threw);
}

void exports_wit_direct_path_enable(uint32_t muted) {
    smp_fast = true;
    smp_muted = muted;
}

uint32_t exports_wit_direct_path_run(uint32_t count, uint32_t rounds, int64_t time, int64_t period) {
    smp_span outer = smp_claim(sizeof(smp_group) + count * sizeof(uint32_t));
    smp_group *group = (smp_group *)outer.start;
    bool knew_time = knows_time;
    uint32_t done = 0;
    knows_time = true;
    for (uint32_t round = 0; round < rounds; round++) {
        now = time + round * period;
        for (uint32_t n = 0; n < count; n++) {
            group->position = done++;
            smp_execute(SMP_AT_KEY(smp_entry, group->keys[n]));
            if (group->stop) goto end;
        }
    }
end:
    knows_time = knew_time;
    smp_inbox = outer;
    return done;
}
