/* What generated glue needs to host a component that is written to the C API of SPEEDS (D2.4.6, section 9).
 * docs/hosted-simulation.md is the manual. Glue stays as it was generated, so this only grows, as smp.h does. */
#ifndef SMP_HOSTED_H
#define SMP_HOSTED_H

#include <smp.h>

/** Define it as 1 if each component's whole state is in the memory that its Init allocates, and its
 * ContinuousTimeCommit has no other effect. Continuous flows then show their values between iterations too. */
#ifndef SMP_HOSTED_PREVIEW
#define SMP_HOSTED_PREVIEW 0
#endif

/** Hands a value to a component, or takes one from it. */
typedef void smp_hosted_transfer(void *component, void *value);

/** A parameter, or a discrete or continuous flow. */
typedef struct smp_hosted_field {
    smp_member member;
    bool continuous;
    /** An input has the first, and an output the second. */
    smp_hosted_transfer *set, *get;
} smp_hosted_field;

/** An event flow. An input has the two functions. */
typedef struct smp_hosted_event {
    const char *name, *description;
    smp_type *type;
    smp_hosted_transfer *signal_presence;
    void (*signal_absence)(void *component);
} smp_hosted_event;

/** ContinuousTimeStep and ContinuousTimeCommit (9.2.9, 9.2.10). */
typedef void smp_hosted_continuous(void *component, uint64_t now, uint64_t interval, uint64_t *idle, uint64_t *latest);

/** A component type. Its fields lie in a struct of `size` bytes that starts with a pointer for the runtime. */
typedef struct smp_hosted_type {
    size_t size;
    uint32_t field_count, event_count;
    const smp_hosted_field *fields;
    const smp_hosted_event *events;
    bool previews;
    void *(*init)(void *fields);
    bool (*step)(void *component, uint64_t now);
    void (*commit)(void *component, uint64_t now, uint64_t *idle, uint64_t *latest);
    /** Each of the rest may be NULL. */
    short (*time_unit)(void);
    smp_hosted_continuous *continuous_time_step, *continuous_time_commit;
    smp_method *destroy, *destroy_in_lower_case, *store, *restore;
} smp_hosted_type;

/** The functions of its smp_model. */
void smp_hosted_create(const smp_hosted_type *type, void *self);
smp_method smp_hosted_store, smp_hosted_restore, smp_hosted_delete;

/** SetPresence and SetAbsence (9.3.1, 9.3.2) of an event of the component that is being stepped. */
void smp_hosted_define(const smp_hosted_type *type, uint32_t event, bool present, const void *value);

#endif
