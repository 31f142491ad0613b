/* What the parts of the runtime share. A key is the address of what it stands for. */
#ifndef SMP_RUNTIME_H
#define SMP_RUNTIME_H

#include <smp.h>
#include <stdlib.h>
#include <string.h>

#include "wit.h"

#ifdef __cplusplus
extern "C" {
#endif

#define SMP_KEY(address) ((uint32_t)(uintptr_t)(address))
#define SMP_AT_KEY(T, key) ((T *)(uintptr_t)(key))

/* What `smpw build` writes from the package's manifest. The list of dependencies ends with NULL. */
extern const char *const smp_package_name, *const smp_package_version, *const smp_package_description;
extern const char *const smp_package_dependencies[];

/* instances.c */

typedef struct smp_instance {
    const smp_model *model;
    void *self;
    smp_object object;
    /* The outputs that are pushed by themselves, and how many of its fields have been given a route. */
    struct smp_field *outputs, *last_output;
    uint32_t routed;
    /* Nothing is pushed while it is stored or restored. */
    bool quiet;
    /* The instances that it calls directly, whose outputs are pushed with its own; and whether it is such a one. */
    struct smp_peer *peers;
    bool shared;
    struct smp_owned *owned;
} smp_instance;

typedef struct smp_peer {
    struct smp_peer *next;
    smp_instance *instance;
} smp_peer;

/* The instance whose method is running, and the feature that it was called for. */
typedef struct smp_frame {
    smp_instance *instance;
    smp_object feature;
} smp_frame;

extern smp_frame smp_running;

static inline smp_frame smp_enter(smp_instance *instance, smp_object feature) {
    smp_frame outer = smp_running;
    smp_running.instance = instance;
    smp_running.feature = feature;
    return outer;
}

/* Zeroed memory. Where there is none, that is a fault. */
void *smp_allocate(size_t size);
/* Zeroed memory for a feature. It is freed with the running instance, after `release` unless that is NULL. */
void *smp_own(size_t size, smp_method *release);
/* From now on the outputs of `peer` are pushed with those of the running instance. */
void smp_share(smp_instance *peer);
/* Lets this sandbox make a model's instances, without telling the simulator of its factory. */
void smp_keep_model(const smp_model *model);
/* The name of a model without its namespaces. */
const char *smp_short_name(const smp_model *model);
/* What the C++ layer does when the package is initialised and finalised. */
extern void (*smp_on_initialise)(void), (*smp_on_finalise)(void);

/* errors.c */

extern smp_exception *smp_pending;
/* Where imports put what they throw. */
extern wit_types_exception_t smp_error;

/* Each makes an exception pending and returns false. */
bool smp_adopt_error(void);
bool smp_raise(const smp_exception *exception);
/* Ends an export that can throw: false, and the pending exception in `thrown`, if there is one. */
bool smp_hand_over(wit_types_exception_t *thrown);
void smp_report_uncaught(smp_object feature);
/* Logs the pending exception, for the calls that can neither throw nor have a fault. */
void smp_log_uncaught(void);
__attribute__((noreturn, format(printf, 1, 2))) void smp_panic(const char *format, ...);

/* text.c */

/* Text for an import. Bytes that are not UTF-8 are read as Latin-1, into a copy that smp_drop_texts frees. */
wit_string_t smp_text(const char *text);
void smp_drop_texts(void);
/* The length of the longest start of `bytes` that is UTF-8. */
size_t smp_valid_length(const uint8_t *bytes, size_t length);
/* Copies with a closing zero. smp_take frees the original. */
char *smp_copy(const void *bytes, size_t length);
char *smp_take(wit_string_t *text);
char *smp_format(const char *format, __builtin_va_list arguments);
/* NULL is the nil UUID. Other text that is not a UUID throws. */
wit_types_uuid_t smp_uuid(const char *text);
/* The caller frees the list. */
wit_types_uuid_t *smp_uuids(const char *text, size_t *count);

/* direct.c */

extern bool smp_fast;
extern uint32_t smp_muted;
/* The simulator sets it when a call of `direct` has thrown. */
extern volatile uint32_t smp_call_threw;

typedef struct smp_span {
    uint8_t *start;
    size_t size;
} smp_span;

/* The free part of the inbox. */
extern smp_span smp_inbox;

static inline size_t smp_aligned(size_t size) { return (size + 15) & ~(size_t)15; }

/* Takes bytes off the front of the inbox. Returns the inbox as it was, which the caller puts back. */
static inline smp_span smp_claim(size_t size) {
    smp_span outer = smp_inbox;
    smp_inbox.start += smp_aligned(size);
    smp_inbox.size -= smp_aligned(size);
    return outer;
}

/* What the inbox starts with in `run` and `notify-each`. */
typedef struct smp_group {
    volatile uint32_t position, stop;
    uint32_t keys[];
} smp_group;

static inline bool smp_is_muted(uint32_t kind) { return kind < 32 && (smp_muted >> kind & 1); }

/* Each calls an import that can throw, and says whether it succeeded. ASK is for those that change nothing. ACT does
 * nothing while an exception is pending. LEAVE, for those that can reach models, also pushes outputs first. */
#define SMP_ASK(import, ...) (wit_##import(__VA_ARGS__ __VA_OPT__(, ) & smp_error) || smp_adopt_error())
#define SMP_ACT(...) (!smp_pending && SMP_ASK(__VA_ARGS__))
#define SMP_LEAVE(...) (smp_leave() && SMP_ASK(__VA_ARGS__))

/* types.c and values.c */

/* How a value is packed. */
enum { SMP_BYTES, SMP_TRUTH, SMP_SINGLE, SMP_DOUBLE, SMP_CHARS, SMP_POINTER, SMP_ITEMS, SMP_PARTS };
/* `known.primitive` of an array or a structure. */
enum { SMP_COMPOUND = 255 };

/* In the order of `primitive-type-kind`. */
extern smp_type *const smp_primitives[15];

/* Registers the types that `type` is made of, and fills in `known` but for the handle. */
bool smp_lay_out(smp_type *type);
smp_type *smp_array_of(smp_type *item, uint32_t count);
/* The registered type of a member, or NULL. */
smp_type *smp_type_of_member(const smp_member *member);
wit_types_member_t smp_member_to_wit(const smp_member *member, const smp_type *type);

static inline uint64_t smp_canonical_double(uint64_t bits) {
    return bits << 1 > UINT64_C(0x7ff) << 53 ? UINT64_C(0x7ff8) << 48 : bits;
}

/* A copy of unknown size leaves WebAssembly's code, which takes many times as long as a number does. */
static inline void smp_move(void *to, const void *from, size_t size) {
    if (size == 8)
        memcpy(to, from, 8);
    else if (size == 4)
        memcpy(to, from, 4);
    else if (size == 1)
        memcpy(to, from, 1);
    else
        memcpy(to, from, size);
}

/* Read and write `size` bytes of the packed form of a value, from `offset` on. */
void smp_read(const smp_type *type, const void *value, uint32_t offset, uint8_t *out, uint32_t size);
void smp_write(const smp_type *type, void *value, uint32_t offset, const uint8_t *data, uint32_t size);
/* Between a simple value and the form that events and requests have. Strings are borrowed. */
wit_types_any_simple_t smp_to_simple(const smp_type *type, const void *value);
bool smp_fits(const smp_type *type, const wit_types_any_simple_t *value);

typedef struct smp_buffer {
    uint8_t *data;
    size_t size, capacity;
} smp_buffer;

/* Makes room for `size` more bytes at the end. */
uint8_t *smp_extend(smp_buffer *buffer, size_t size);

/* fields.c */

void smp_push_each(smp_instance *instance);

/* Whether a push of the outputs of an instance, or of none, can do anything. */
static inline bool smp_may_push(const smp_instance *instance) {
    return instance && (instance->routed || !smp_fast || instance->peers);
}

static inline void smp_push_outputs(smp_instance *instance) {
    if (smp_may_push(instance)) smp_push_each(instance);
}

static inline bool smp_leave(void) {
    if (smp_pending) return false;
    smp_push_outputs(smp_running.instance);
    return true;
}

/* Ends a method that has nobody to throw to. */
static inline void smp_finish(smp_frame outer) {
    smp_frame ended = smp_running;
    smp_push_outputs(ended.instance);
    smp_running = outer;
    if (__builtin_expect(smp_pending != NULL, 0)) smp_report_uncaught(ended.feature);
}

void smp_write_slice(const wit_types_slice_t *slice, const uint8_t *data);

/* What keeps the packed value of a field that has no address, such as one of a C++ model's own class. Neither of its
 * functions may call an import. Only smp_push_kept pushes such a field. */
typedef struct smp_keeper {
    void (*read)(struct smp_keeper *keeper, uint32_t offset, uint8_t *out, uint32_t size);
    void (*write)(struct smp_keeper *keeper, uint32_t offset, const uint8_t *data, uint32_t size);
    struct smp_field *field;
} smp_keeper;

smp_object smp_add_kept_field(const smp_member *member, smp_keeper *keeper);
/* `on_change` is given the keeper. */
smp_object smp_add_kept_failure(const char *name, const char *description, smp_keeper *keeper, smp_method *on_change);
void smp_push_kept(const smp_keeper *keeper, const uint8_t *value);

/* events.c */

typedef struct smp_entry {
    smp_instance *instance;
    smp_object object;
    smp_method *execute;
    void *self;
} smp_entry;

static inline void smp_execute(const smp_entry *entry) {
    smp_frame outer = smp_enter(entry->instance, entry->object);
    entry->execute(entry->self);
    smp_finish(outer);
}

smp_object smp_source_object(const smp_source *source);

/* parameters.c and calls.c */

/* A value for each parameter, and the list of their addresses, in one block to free. */
void **smp_make_values(const smp_parameter *parameters, uint32_t count);
/* Calls by the feature's own handle. Strings that come back point into `kept`, which the next call replaces. */
bool smp_call_bound(smp_object bound, const smp_operation *operation, void *const *values, wit_types_data_t *kept);
bool smp_get_bound(smp_object bound, const smp_type *type, void *value, wit_types_data_t *kept);
bool smp_set_bound(smp_object bound, const smp_type *type, const void *value);

/* holders.c, services.c and console.c */

smp_object smp_holder_object(const smp_holder *holder);
/* Has `changed`, which may call no import, told of each change to a reference. */
void smp_watch_holder(smp_holder *holder, smp_method *changed, void *self);
void smp_log_as(smp_object sender, uint32_t kind, const char *message);
/* What has been written to standard error since its last line break, and the end of both streams. */
const char *smp_unfinished_error(void);
void smp_flush_console(void);

#ifdef __cplusplus
}
#endif

#endif
