/* A peer of `restless::Restless` in C. It makes seeded random calls through their interface, and folds all that it sees
 * into a digest. */
#include <smp.h>
#include <stdio.h>
#include <string.h>

#define PEER "4e571e55-52c1-4f0b-8c37-0d9a6b1e0001"

/* With padding at its end, and so not packed as an array of it lies in memory. */
typedef struct Pair {
    double level;
    int32_t counts[3];
} Pair;

static smp_type pair_type = {
    SMP_STRUCTURE, "Pair", .size = sizeof(Pair),
    SMP_MEMBERS(SMP_MEMBER(Pair, level, smp_float64), SMP_MEMBER(Pair, counts, smp_int32, .count = 3))};
static smp_type bytes_type = {SMP_ARRAY, .item = &smp_uint8, .count = 40};

static const smp_operation swap = {"Swap", SMP_PARAMETERS({"number", &smp_uint64}, {"result", &smp_uint64, SMP_RETURN})};
static const smp_operation weigh = {
    "Weigh", SMP_PARAMETERS({"result", &smp_float32, SMP_RETURN}, {"share", &smp_float32}, {"heavy", &smp_bool},
                            {"count", &smp_int16}, {"mass", &smp_float64})};
static const smp_operation turn = {"Turn", SMP_PARAMETERS({"pair", &pair_type, SMP_IN_OUT}, {"result", &smp_int32, SMP_RETURN})};
static const smp_operation echo = {"Echo", SMP_PARAMETERS({"sent", &bytes_type}, {"back", &bytes_type, SMP_OUT})};
static const smp_operation greet = {"Greet", SMP_PARAMETERS({"name", &smp_string8}, {"result", &smp_string8, SMP_RETURN})};
static const smp_property mood = {"mood", .type = &smp_float64};

typedef struct Chatty {
    uint64_t seed, digest, calm;
    uint32_t actions;
    double u, y;
    Pair pair_in;
    smp_holder *peers;
    smp_source *fired;
    char greeting[40];
} Chatty;

/* SplitMix64, below `bound`. */
static uint64_t below(Chatty *self, uint64_t bound) {
    uint64_t z = self->seed += 0x9e3779b97f4a7c15;
    z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9;
    z = (z ^ z >> 27) * 0x94d049bb133111eb;
    return (z ^ z >> 31) % (bound ? bound : 1);
}

static void mix(Chatty *self, const void *bytes, size_t size) {
    for (size_t n = 0; n < size; n++) self->digest = (self->digest ^ ((const uint8_t *)bytes)[n]) * 0x100000001b3;
}

#define MIX(value) mix(self, &(value), sizeof(value))

/* Now and then a NaN with a payload, which must not get through any call or link. */
static double number(Chatty *self) {
    uint64_t bits = UINT64_C(0xfff8) << 48 | self->digest >> 16;
    double value = self->digest % 1000;
    if (self->digest % 7 == 0) memcpy(&value, &bits, sizeof value);
    return value;
}

static void call(Chatty *self, smp_object peer, uint64_t which) {
    uint64_t answer = 0;
    double mass = number(self);
    float share = mass, weight = 0;
    bool heavy = self->digest & 1;
    int16_t count = self->digest;
    int32_t turned = 0;
    Pair pair = {mass, {count, 2, 3}};
    _Alignas(16) uint8_t sent[40] = {count, [39] = heavy}, back[40] = {0};
    const char *name = heavy ? "\xe9t\xe9" : "hiver", *greeting = "";
    switch (which) {
    case 0: smp_call(peer, &swap, (void *[]){&self->digest, &answer}); break;
    case 1: smp_call(peer, &weigh, (void *[]){&weight, &share, &heavy, &count, &mass}); break;
    case 2: smp_call(peer, &turn, (void *[]){&pair, &turned}); break;
    case 3: smp_call(peer, &echo, (void *[]){sent, back}); break;
    case 4: smp_call(peer, &greet, (void *[]){&name, &greeting}); break;
    case 5: smp_get(peer, &mood, &mass); break;
    default: smp_set(peer, &mood, &mass); break;
    }
    MIX(answer), MIX(weight), MIX(turned), MIX(pair.level), MIX(pair.counts), MIX(back), MIX(mass);
    mix(self, greeting, strlen(greeting));
}

static void react(void *model) {
    Chatty *self = model;
    int64_t time = smp_simulation_time();
    MIX(time), MIX(self->u), MIX(self->pair_in.level), MIX(self->pair_in.counts);
    self->y = number(self);
    while (self->actions > 0 && below(self, self->calm) == 0) {
        self->actions--;
        uint64_t which = below(self, 8);
        if (which == 7)
            smp_emit(self->fired, &self->y);
        else
            call(self, smp_at(self->peers, below(self, smp_count(self->peers))), which);
        const smp_exception *thrown = smp_catch(NULL);
        if (thrown)
            smp_log(SMP_INFORMATION, "call %d threw %s, with a sender: %d", (int)which, thrown->name,
                    thrown->sender != SMP_NONE);
        else
            smp_log(SMP_INFORMATION, "call %d returned", (int)which);
    }
}

static void serve_swap(void *model, void *const *values) {
    Chatty *self = model;
    mix(self, values[0], sizeof(uint64_t));
    react(self);
    *(uint64_t *)values[1] = self->digest;
}

static void serve_weigh(void *model, void *const *values) {
    Chatty *self = model;
    MIX(*(float *)values[1]), MIX(*(bool *)values[2]), MIX(*(int16_t *)values[3]), MIX(*(double *)values[4]);
    react(self);
    if (self->digest % 3 == 0) return smp_throw("TooHeavy", "it cannot be weighed");
    *(float *)values[0] = number(self);
}

static void serve_turn(void *model, void *const *values) {
    Chatty *self = model;
    Pair *pair = values[0];
    MIX(pair->level), MIX(pair->counts);
    react(self);
    pair->level = number(self);
    *(int32_t *)values[1] = pair->counts[2]++;
}

static void serve_echo(void *model, void *const *values) {
    Chatty *self = model;
    /* What it was sent must outlast the calls that it makes. */
    react(self);
    mix(self, values[0], 40);
    if (self->digest % 5 == 0) return smp_throw("Hoarse", "it cannot echo");
    for (size_t n = 0; n < 40; n++) ((uint8_t *)values[1])[n] += ((const uint8_t *)values[0])[39 - n];
}

static void serve_greet(void *model, void *const *values) {
    Chatty *self = model;
    snprintf(self->greeting, sizeof self->greeting, "salut, %s", *(const char **)values[0]);
    *(const char **)values[1] = self->greeting;
}

static void get_mood(void *model, void *value) { *(double *)value = number(model); }

static void set_mood(void *model, void *value) {
    mix(model, value, sizeof(double));
    react(model);
}

static void hear(void *model, const void *value) { set_mood(model, (void *)value); }

static void create(void *model) {
    Chatty *self = model;
    SMP_FIELD(self, seed, smp_uint64);
    SMP_FIELD(self, digest, smp_uint64);
    SMP_FIELD(self, calm, smp_uint64);
    SMP_FIELD(self, actions, smp_uint32);
    SMP_FIELD(self, u, smp_float64, .flags = SMP_INPUT);
    SMP_FIELD(self, y, smp_float64, .flags = SMP_OUTPUT);
    SMP_FIELD(self, pair_in, pair_type, .flags = SMP_INPUT);
    self->peers = smp_add_reference("peers", "", PEER, 0, -1);
    self->fired = smp_add_source("fired", "", &smp_float64);
    smp_add_entry_point("Step", "", react, self);
    smp_add_sink("add", "", &smp_float64, hear, self);
    smp_add_operation(&swap, PEER, serve_swap, self);
    smp_add_operation(&weigh, PEER, serve_weigh, self);
    smp_add_operation(&turn, PEER, serve_turn, self);
    smp_add_operation(&echo, PEER, serve_echo, self);
    smp_add_operation(&greet, PEER, serve_greet, self);
    smp_add_property(&mood, PEER, get_mood, set_mood, self);
}

SMP_MODEL(Chatty, .name = "restless::Chatty", .uuid = "4e571e55-52c1-4f0b-8c37-0d9a6b1e0003", .implements = PEER,
          .create = create);
