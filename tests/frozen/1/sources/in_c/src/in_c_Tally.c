// The behaviour of in_c::Tally. Generating again only adds to this file.
#include <models.h>
#include <stdlib.h>

void in_c_Tally_create(in_c_Tally *self) { self->own = calloc(1, sizeof(int64_t)); }
void in_c_Tally_destroy(in_c_Tally *self) { free(self->own); }
void in_c_Tally_connect(in_c_Tally *self) { smp_schedule(self->Step, SMP_SECOND, SMP_SECOND, -1); }
void in_c_Tally_store(in_c_Tally *self) { smp_store(self->own, sizeof(int64_t)); }
void in_c_Tally_restore(in_c_Tally *self) { smp_restore(self->own, sizeof(int64_t)); }

/// The entry point `Step`.
void in_c_Tally_Step(in_c_Tally *self) {
    int64_t count = ++self->count;
    self->total += self->u;
    self->squares = *(int64_t *)self->own += count * count;
    self->note = (common_Note){count % 2 ? common_Parity_Odd : common_Parity_Even, {{count, count / 4.0}}, {"C"}};
    self->echoed += common_IPeer_Add(smp_at(self->peer, 0), count);
    in_c_Tally_emit_stepped(self, count);
}

/// The entry point `Bump`.
void in_c_Tally_Bump(in_c_Tally *self) {
    self->bumps++;
}

/// The event sink `hear`.
void in_c_Tally_hear(in_c_Tally *self, int64_t value) {
    self->heard += value;
}

/// The operation `Add`.
int64_t in_c_Tally_Add(in_c_Tally *self, int64_t x) {
    self->added += x;
    return 2 * x;
}
