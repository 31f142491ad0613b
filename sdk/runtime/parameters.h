/* What the callers and the callees of operations and properties share. An accessor is an operation with one parameter. */
#ifndef SMP_PARAMETERS_H
#define SMP_PARAMETERS_H

#include "runtime.h"

enum { SMP_INVOKE = WIT_DIRECT_CALL_KIND_INVOKE, SMP_GET = WIT_DIRECT_CALL_KIND_GET, SMP_SET = WIT_DIRECT_CALL_KIND_SET };

/* Each function checks the stack and the time when it is entered, so the way of a call has as few as it can. */
#define SMP_INLINE static inline __attribute__((always_inline))

/* The most arguments that travel as words. */
enum { SMP_WORDS = 4 };

/* The parameters of a call, whose types are registered, and how their values can travel. */
typedef struct smp_signature {
    const smp_parameter *parameters;
    uint32_t count;
    /* The index of the return value, or `count`. */
    uint32_t returned;
    /* Without a String8: the sizes of the packed arguments and results. */
    uint32_t argument_size, result_size;
    bool has_text;
    /* Whether it fits `direct.call-simple`. */
    bool in_words;
    /* Whether a value can be unsound, which only the simulator finds out. */
    bool has_literals;
} smp_signature;

smp_signature smp_signature_of(const smp_parameter *parameters, uint32_t count);
bool smp_register_parameters(const smp_operation *operation);

static inline bool smp_is_argument(smp_direction direction) { return direction == SMP_IN || direction == SMP_IN_OUT; }

/* The parameter that travels in place `n`: the return value comes last, wherever it is declared. */
static inline uint32_t smp_in_place(const smp_signature *signature, uint32_t n) {
    if (n < signature->returned) return n;
    return n + 1 == signature->count ? signature->returned : n + 1;
}

void smp_pack(const smp_type *type, const void *value, smp_buffer *out);
/* Takes one value off the front of `*data`, which is sound. A String8 stays in the data. */
void smp_unpack(const smp_type *type, void *value, uint8_t **data);
/* Turns zeros into what an out parameter starts as: the first literal of each enumeration. */
void smp_start_value(const smp_type *type, uint8_t *value);

static inline uint64_t smp_to_word(const smp_type *type, const void *value) {
    uint64_t word = 0;
    if (type->known.packed != 8) {
        smp_read(type, value, 0, (uint8_t *)&word, type->known.packed);
        return word;
    }
    memcpy(&word, value, 8);
    return type->known.form == SMP_DOUBLE ? smp_canonical_double(word) : word;
}

static inline void smp_from_word(const smp_type *type, void *value, uint64_t word) {
    smp_move(value, &word, type->known.packed);
}

/* An operation or a property of this sandbox. */
typedef struct smp_callee {
    smp_instance *instance;
    smp_object object;
    void *self;
    smp_invoke *invoke;
    smp_accessor *get, *set;
    /* By kind of call. Those that it does not take have no `parameters` and no `count`. */
    smp_signature signatures[3];
    smp_parameter accessors[2];
} smp_callee;

SMP_INLINE void smp_run_callee(const smp_callee *callee, uint8_t kind, void *const *values) {
    smp_frame outer = smp_enter(callee->instance, callee->object);
    if (kind == SMP_INVOKE)
        callee->invoke(callee->self, values);
    else
        (kind == SMP_GET ? callee->get : callee->set)(callee->self, values[0]);
    smp_running = outer;
}

/* This and the next run a callee, and leave what it throws pending. */
SMP_INLINE uint64_t smp_serve_words(const smp_callee *callee, uint8_t kind, uint64_t arguments[SMP_WORDS]) {
    const smp_signature *signature = &callee->signatures[kind];
    uint32_t returned = signature->returned;
    uint64_t result = 0;
    /* A word starts with its value, so it can stand for the variable. */
    void *values[SMP_WORDS + 1];
#pragma unroll
    for (uint32_t n = 0; n <= SMP_WORDS; n++) values[n] = &arguments[n - (n > returned)];
    values[returned] = &result;
    const smp_type *result_type = returned < signature->count ? signature->parameters[returned].type : NULL;
    if (result_type && signature->has_literals) smp_start_value(result_type, (uint8_t *)&result);
    smp_run_callee(callee, kind, values);
    if (kind != SMP_GET) smp_push_outputs(callee->instance);
    return result_type ? smp_to_word(result_type, &result) : 0;
}

/* The arguments are at the front of the inbox. The results are valid until a model next runs. */
uint8_t *smp_serve_inbox(const smp_callee *callee, uint8_t kind);

#endif
