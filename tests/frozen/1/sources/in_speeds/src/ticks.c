/* Adds its weight to its output for each tick. */
#include <speeds.h>
#include <stdlib.h>

typedef struct {
    int32_t weight, sum;
    bool ticked;
} Ticks;

Ticks *Ticks_Init(int32_t weight) {
    Ticks *self = calloc(1, sizeof *self);
    self->weight = weight;
    return self;
}

int32_t Ticks_Get_p_sum(Ticks *self) { return self->sum; }
void Ticks_p_tick_SignalPresence(Ticks *self) { self->ticked = true; }
void Ticks_p_tick_SignalAbsence(Ticks *self) { self->ticked = false; }
bool Ticks_Step(Ticks *self, const time now) { return false; }

void Ticks_Commit(Ticks *self, const time now, time *idleTimeInterval, time *maxActivationTime) {
    self->sum += self->ticked ? self->weight : 0;
    *idleTimeInterval = 0;
    *maxActivationTime = MAX_TIME;
}
