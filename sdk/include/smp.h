/* SMP models in C: a struct and functions. docs/c-models.md is the manual. Clauses are those of ECSS-E-ST-40-07C.
 *
 * Names that start with smp_ or SMP_ are the SDK's. A struct may gain members after its last public one, for which 0
 * changes nothing. */
#ifndef SMP_H
#define SMP_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/** A component or a feature. Handles differ from run to run, so a breakpoint must not hold one. */
typedef uint32_t smp_object;
/** The simulator, and no object at all. */
#define SMP_SIMULATOR ((smp_object)0)
#define SMP_NONE ((smp_object)0xffffffff)

/** Nanoseconds in a second. Durations, and dates from 2000-01-01T12:00:00Z, are nanoseconds in an int64_t. */
#define SMP_SECOND INT64_C(1000000000)

/* Exceptions (5.1.5).
 *
 * A function that fails returns false, 0, NULL or SMP_NONE and leaves an exception pending. While one is, calls that
 * would change the simulation do nothing. If it is still pending when the model returns, the caller gets it; from an
 * entry point or a sink, that is a fault. */

/** `name` is the class, such as "InvalidEventTime". */
typedef struct smp_exception {
    const char *name, *description, *message;
    smp_object sender;
} smp_exception;

/** Makes an exception pending, unless one is already. Return afterwards. */
void smp_throw(const char *name, const char *format, ...) __attribute__((format(printf, 2, 3)));
/** The pending exception, or NULL. */
const smp_exception *smp_thrown(void);
/** Handles the pending exception if it has this name, or `name` is NULL. It stays valid until the next is caught. */
const smp_exception *smp_catch(const char *name);

/* Types (5.3.10): descriptions of how values lie in memory. They must be static. */

/** A type. */
typedef struct smp_type smp_type;

/** How a field or a member is published. With none of these it is plain state that everybody sees. */
enum {
    SMP_VIEW_EXPERT = 1,
    SMP_VIEW_DEBUG = 2,
    SMP_VIEW_NONE = 3,
    /** Links may write it. */
    SMP_INPUT = 4,
    /** Links may read it. It is pushed whenever control leaves the model. */
    SMP_OUTPUT = 8,
    /** Breakpoints leave it out. */
    SMP_TRANSIENT = 16,
    /** Only smp_push pushes it. */
    SMP_MANUAL = 32
};

/** A field of a model or a member of a structure. */
typedef struct smp_member {
    const char *name;
    /** With smp_string8, it is a char array of `size` bytes, the closing zero among them. */
    smp_type *type;
    /** Where it starts, and its size in memory. A size other than 0 is checked against the type. */
    size_t offset, size;
    const char *description, *unit;
    unsigned flags;
    /** Other than 0, it is an array of so many values of the type. */
    uint32_t count;
} smp_member;

/** A literal of an enumeration. */
typedef struct smp_literal {
    const char *name;
    int32_t value;
    const char *description;
} smp_literal;

/** What the values of a type are. Only the predefined types are SMP_PRIMITIVE. */
typedef enum smp_kind {
    SMP_PRIMITIVE,
    SMP_INTEGER,
    SMP_FLOAT,
    SMP_ENUMERATION,
    SMP_STRING,
    SMP_ARRAY,
    SMP_STRUCTURE,
    SMP_CLASS
} smp_kind;

struct smp_type {
    smp_kind kind;
    /** Without a UUID, the type is anonymous. */
    const char *name, *description, *uuid;
    /** Its size in memory. It may be 0 for a number, a string or an array. */
    size_t size;
    /** The primitive type of a number, the item of an array, or the base of a class, which lies at its start. */
    smp_type *item;
    /** The number of items, characters, members or literals. */
    uint32_t count;
    const smp_member *members;
    const smp_literal *literals;
    /** The limits of an integer, those of a float, and the unit of either. */
    int64_t least, greatest;
    double minimum, maximum;
    bool min_exclusive, max_exclusive;
    const char *unit;
    /** Whether an array is an ISimpleArrayField. */
    bool simple;
    /** The runtime's own. */
    struct {
        uint32_t id, packed;
        uint8_t form, primitive;
        bool registered, has_output;
        /* Whether a value lies in memory as its packed form. */
        bool flat;
        smp_type **members;
    } known;
};

/** The primitive types (Table 5-1). A parameter or an event argument of type smp_string8 is a `const char *`. */
extern smp_type smp_char8, smp_bool, smp_int8, smp_uint8, smp_int16, smp_uint16, smp_int32, smp_uint32, smp_int64,
    smp_uint64, smp_float32, smp_float64, smp_duration, smp_date_time, smp_string8;

/** Describes `member` of the struct `S`. More of smp_member may follow, such as `.unit = "m"`. */
#define SMP_MEMBER(S, member, of, ...)                                                                                 \
    {.name = #member, .type = &(of), .offset = offsetof(S, member), .size = sizeof(((S *)0)->member), __VA_ARGS__}
/** The lists in an smp_type or an smp_operation, with their lengths. */
#define SMP_MEMBERS(...) SMP_LIST(members, smp_member, __VA_ARGS__)
#define SMP_LITERALS(...) SMP_LIST(literals, smp_literal, __VA_ARGS__)
#define SMP_PARAMETERS(...) SMP_LIST(parameters, smp_parameter, __VA_ARGS__)
/** The SDK's own. */
#define SMP_LIST(list, T, ...)                                                                                         \
    .count = sizeof((T[]){__VA_ARGS__}) / sizeof(T), .list = (const T[]) { __VA_ARGS__ }

/** Registers a type ahead of its first use, which otherwise does so. */
bool smp_register_type(smp_type *type);

/* Models (5.2.3). */

/** A method of a model. `self` is its struct, or what was given when the feature was added. */
typedef void smp_method(void *self);

/** A model or a service, and what makes one (5.3.11). */
typedef struct smp_model {
    /** The size of its struct, which starts as all zeros. */
    size_t size;
    /** The qualified name, such as "power::Battery". */
    const char *name, *description, *uuid;
    /** The UUIDs of all its interfaces and base models, with spaces between them. */
    const char *implements;
    /** Whether it is a service. The package then adds one instance when it is loaded. */
    bool service;
    /** Each may be NULL. Features are added in `create` or `publish`. */
    smp_method *create, *publish, *configure, *connect, *disconnect, *destroy;
    /** Self-persistence (5.2.9), with smp_store and smp_restore. Published fields need none. */
    smp_method *store, *restore;
    /** ILinkingComponent::RemoveLinks (5.2.3.4b). */
    void (*remove_links)(void *self, smp_object target);
} smp_model;

/** Has `smpw inspect` list a constant smp_model without running the package. `name` is any free identifier. */
#define SMP_LIST_MODEL(name, model)                                                                                    \
    __attribute__((used, section("smp_models"))) static const smp_model *const name = &model

/** Adds the model whose struct is `S` to the package. The rest of smp_model follows. */
#define SMP_MODEL(S, ...)                                                                                              \
    __attribute__((constructor)) static void smp_register_##S(void) {                                                  \
        static const smp_model model = {.size = sizeof(S), __VA_ARGS__};                                               \
        SMP_LIST_MODEL(listed, model);                                                                                 \
        smp_register_model(&model);                                                                                    \
    }                                                                                                                  \
    struct smp_model

/** Adds a model to the package. Constructor functions run when the package is initialised, and may call this. */
bool smp_register_model(const smp_model *model);
/** Whether this is the package's first sandbox. What must happen once in a simulation happens there. */
bool smp_is_first_sandbox(void);
/** The model that is running. */
smp_object smp_this(void);

/** IStorageWriter::Store and IStorageReader::Restore (5.3.8). A model must read all that it wrote. */
bool smp_store(const void *address, size_t size);
bool smp_restore(void *address, size_t size);
/** The name of the breakpoint that is being stored or restored, and the part of it before the last `/` or `\`. */
const char *smp_breakpoint_name(void);
const char *smp_breakpoint_folder(void);

/* Features of the running model (5.3.9). */

/** Publishes the field that lies `field->offset` bytes after `base`. */
smp_object smp_add_field(const smp_member *field, void *base);
/** Publishes `self->member`. More of smp_member may follow, such as `.flags = SMP_OUTPUT`. */
#define SMP_FIELD(self, member, of, ...)                                                                               \
    smp_add_field(&(smp_member){.name = #member, .type = &(of), .size = sizeof((self)->member), __VA_ARGS__},          \
                  &(self)->member)
/** IDataflowField::Push (5.2.11.7c). */
bool smp_push(smp_object output);

/** Publishes a failure (5.2.10.1). `on_change`, unless NULL, runs when another has failed or unfailed it. */
smp_object smp_add_failure(const char *name, const char *description, bool *failed, smp_method *on_change, void *self);
/** Adds an entry point (5.2.7). */
smp_object smp_add_entry_point(const char *name, const char *description, smp_method *execute, void *self);

/** An event sink. `argument` points to a value of the sink's type. */
typedef void smp_notify(void *self, const void *argument);
/** An event source. */
typedef struct smp_source smp_source;

/** Add a sink and a source (5.2.6). `type` is simple, or NULL for events without an argument. */
smp_object smp_add_sink(const char *name, const char *description, smp_type *type, smp_notify *notify, void *self);
smp_source *smp_add_source(const char *name, const char *description, smp_type *type);
/** Notifies each sink in turn. `argument` points to a value of the source's type. */
void smp_emit(smp_source *source, const void *argument);
/** The event source that is notifying the running sink. */
smp_object smp_sender(void);

/** A reference (5.2.4.2) or a container (5.2.5.2). */
typedef struct smp_holder smp_holder;

/** Each component must implement the UUID `type`, unless that is NULL. An `upper` of -1 is no limit. */
smp_holder *smp_add_reference(const char *name, const char *description, const char *type, int64_t lower,
                              int64_t upper);
smp_holder *smp_add_container(const char *name, const char *description, const char *type, int64_t lower,
                              int64_t upper);
/** How many components it holds. */
size_t smp_count(smp_holder *holder);
/** One of them, in the order they were added in. Beyond the last, it throws NotReferenced or NotContained. */
smp_object smp_at(smp_holder *holder, size_t index);

/* Operations and properties (5.2.8). The same static description serves to publish one and to call it. */

/** Which way a parameter's value travels. */
typedef enum smp_direction { SMP_IN, SMP_OUT, SMP_IN_OUT, SMP_RETURN } smp_direction;

/** A parameter or the return value (5.3.9.2b). The return value stands after all out and in-out parameters. */
typedef struct smp_parameter {
    const char *name;
    smp_type *type;
    smp_direction direction;
    const char *description;
} smp_parameter;

/** An operation (5.3.9.1i). SMP_PARAMETERS fills its last two members. */
typedef struct smp_operation {
    const char *name, *description;
    /** One of the SMP_VIEW values, or 0. */
    unsigned view;
    uint32_t count;
    const smp_parameter *parameters;
} smp_operation;

/** A property (5.3.9.1j). `view` is as for an operation. */
typedef struct smp_property {
    const char *name, *description;
    smp_type *type;
    unsigned view;
} smp_property;

/** An operation. `values[n]` points to the value of parameter n, the return value among them. */
typedef void smp_invoke(void *self, void *const *values);
/** A getter fills `value`, and a setter reads it. */
typedef void smp_accessor(void *self, void *value);

/** `interfaces` has the UUIDs of those that it belongs to, with spaces between them, or is NULL. */
smp_object smp_add_operation(const smp_operation *operation, const char *interfaces, smp_invoke *invoke, void *self);
/** One of `get` and `set` may be NULL. */
smp_object smp_add_property(const smp_property *property, const char *interfaces, smp_accessor *get, smp_accessor *set,
                            void *self);

/** Call a component in any sandbox. A String8 that comes back is valid until the same call is made again. */
bool smp_call(smp_object component, const smp_operation *operation, void *const *values);
bool smp_get(smp_object component, const smp_property *property, void *value);
bool smp_set(smp_object component, const smp_property *property, const void *value);

/* Services (5.3). */

/** The predefined kinds of log message (Table 5-4). */
enum { SMP_INFORMATION, SMP_EVENT, SMP_WARNING, SMP_ERROR, SMP_DEBUG };

/** ILogger::Log, as the running model. A message that would be dropped is not formatted. */
void smp_log(uint32_t kind, const char *format, ...) __attribute__((format(printf, 2, 3)));

/** ITimeKeeper (5.3.2). */
int64_t smp_simulation_time(void);
int64_t smp_mission_time(void);
int64_t smp_epoch_time(void);

/** IScheduler::AddSimulationTimeEvent (5.3.3e). A `repeat` of -1 is for ever. Returns the event, or -1. */
int64_t smp_schedule(smp_object entry_point, int64_t delay, int64_t cycle_time, int64_t repeat);
/** IScheduler::RemoveEvent (5.3.3k). */
bool smp_unschedule(int64_t event);

/** IEventManager (5.3.4), with global events by name, such as "SMP_EnterExecuting". */
bool smp_subscribe(const char *event, smp_object entry_point);
bool smp_unsubscribe(const char *event, smp_object entry_point);
bool smp_emit_global(const char *event);

/** IResolver (5.3.5). A relative path starts at the running model. */
smp_object smp_resolve(const char *path);
/** ISimulator::Hold (5.3.7i): after this event if `hard`, and otherwise after all events of this instant. */
bool smp_hold(bool hard);

#ifdef __cplusplus
}
#endif

#endif
