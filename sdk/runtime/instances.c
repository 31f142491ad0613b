/* The package (6.2.2), its factories, and the life cycle of their instances (5.2.3, 5.2.9). */
#include "runtime.h"

smp_frame smp_running;
void (*smp_on_initialise)(void), (*smp_on_finalise)(void);
static bool first_sandbox;

static struct factory {
    struct factory *next;
    const smp_model *model;
    wit_types_uuid_t uuid;
} *factories, **last_factory = &factories;

typedef struct smp_owned {
    struct smp_owned *next;
    smp_method *release;
    _Alignas(16) uint8_t bytes[];
} smp_owned;

void *smp_allocate(size_t size) {
    void *memory = calloc(1, size ? size : 1);
    if (!memory) smp_panic("it has run out of memory");
    return memory;
}

void *smp_own(size_t size, smp_method *release) {
    smp_instance *instance = smp_running.instance;
    if (!instance) smp_panic("a feature is added while no model is running");
    smp_owned *owned = smp_allocate(sizeof *owned + size);
    owned->next = instance->owned;
    owned->release = release;
    instance->owned = owned;
    return owned->bytes;
}

void smp_share(smp_instance *other) {
    smp_instance *instance = smp_running.instance;
    if (!instance || instance == other) return;
    for (smp_peer *peer = instance->peers; peer; peer = peer->next)
        if (peer->instance == other) return;
    smp_peer *peer = smp_own(sizeof *peer, NULL);
    *peer = (smp_peer){instance->peers, other};
    instance->peers = peer;
    other->shared = true;
}

smp_object smp_this(void) { return smp_running.instance ? smp_running.instance->object : SMP_SIMULATOR; }

bool smp_is_first_sandbox(void) { return first_sandbox; }

const char *smp_short_name(const smp_model *model) {
    const char *colon = strrchr(model->name, ':');
    return colon ? colon + 1 : model->name;
}

void smp_keep_model(const smp_model *model) {
    *last_factory = smp_allocate(sizeof **last_factory);
    **last_factory = (struct factory){NULL, model, smp_uuid(model->uuid)};
    last_factory = &(*last_factory)->next;
}

bool smp_register_model(const smp_model *model) {
    if (!model->name || !model->uuid) smp_throw("InvalidUuid", "a model needs a `.name` and a `.uuid`");
    if (smp_pending) return false;
    wit_simulator_factory_t about = {.uuid = smp_uuid(model->uuid),
                                     .name = smp_text(smp_short_name(model)),
                                     .description = smp_text(model->description),
                                     .type_name = smp_text(model->name),
                                     .service = model->service,
                                     .persistent = model->store || model->restore,
                                     .linking = model->remove_links};
    about.implements.ptr = smp_uuids(model->implements, &about.implements.len);
    if (first_sandbox) SMP_ACT(simulator_register_factory, &about);
    free(about.implements.ptr);
    if (smp_pending) return false;
    smp_keep_model(model);
    return true;
}

void exports_wit_library_describe(exports_wit_library_package_info_t *info) {
    wit_string_dup(&info->name, smp_package_name);
    wit_string_dup(&info->version, smp_package_version);
    wit_string_dup(&info->description, smp_package_description);
    size_t count = 0;
    while (smp_package_dependencies[count]) count++;
    info->dependencies = (wit_list_string_t){count ? smp_allocate(count * sizeof(wit_string_t)) : NULL, count};
    for (size_t n = 0; n < count; n++) wit_string_dup(&info->dependencies.ptr[n], smp_package_dependencies[n]);
}

/* No import may be called while a component starts. Static constructors therefore wait for Initialise, where they can
 * register, log and fail: the linker's --wrap turns the start-up code's call of them into a call of this. */
void __wrap___wasm_call_ctors(void) {}
void __real___wasm_call_ctors(void);

bool exports_wit_library_initialise(bool first, wit_types_exception_t *thrown) {
    first_sandbox = first;
    __real___wasm_call_ctors();
    if (smp_on_initialise && !smp_pending) smp_on_initialise();
    /* 6.2.2g. */
    for (struct factory *factory = factories; factory && first; factory = factory->next) {
        if (!factory->model->service) continue;
        wit_string_t texts[] = {smp_text(smp_short_name(factory->model)), smp_text(factory->model->description)};
        wit_simulator_option_object_t made;
        if (SMP_ACT(simulator_create_instance, &factory->uuid, texts, texts + 1, SMP_SIMULATOR, &made) && made.is_some)
            SMP_ACT(simulator_add_service, made.val);
    }
    return smp_hand_over(thrown);
}

void exports_wit_library_finalise(void) {
    if (smp_on_finalise) smp_on_finalise();
    smp_log_uncaught();
    smp_flush_console();
}

static void destroy(smp_instance *instance) {
    /* Its handle is no longer valid, so what it logs is the package's. */
    smp_frame outer = smp_enter(NULL, 0);
    if (instance->model->destroy) instance->model->destroy(instance->self);
    smp_log_uncaught();
    for (smp_owned *owned = instance->owned, *next; owned; owned = next) {
        next = owned->next;
        if (owned->release) owned->release(owned->bytes);
        free(owned);
    }
    smp_running = outer;
    free(instance->self);
    /* Its peers still refer to it. */
    if (instance->shared)
        *instance = (smp_instance){0};
    else
        free(instance);
}

bool exports_wit_component_create_instance(wit_types_uuid_t *uuid, smp_object object, uint32_t *key,
                                           wit_types_exception_t *thrown) {
    const struct factory *factory = factories;
    while (factory && (factory->uuid.high != uuid->high || factory->uuid.low != uuid->low)) factory = factory->next;
    if (!factory) {
        smp_throw("InvalidUuid", "this sandbox of the package has not registered the model");
        return smp_hand_over(thrown);
    }
    smp_instance *instance = smp_allocate(sizeof *instance);
    *instance = (smp_instance){.model = factory->model, .self = smp_allocate(factory->model->size), .object = object};
    smp_frame outer = smp_enter(instance, object);
    if (instance->model->create) instance->model->create(instance->self);
    smp_running = outer;
    *key = SMP_KEY(instance);
    if (smp_hand_over(thrown)) return true;
    destroy(instance);
    return false;
}

void exports_wit_component_delete_instance(uint32_t key) { destroy(SMP_AT_KEY(smp_instance, key)); }

static bool step(smp_instance *instance, smp_method *method, wit_types_exception_t *thrown) {
    if (!method) return true;
    smp_frame outer = smp_enter(instance, instance->object);
    method(instance->self);
    smp_running = outer;
    smp_push_outputs(instance);
    return smp_hand_over(thrown);
}

#define STEP(name)                                                                                                     \
    bool exports_wit_component_##name(uint32_t key, wit_types_exception_t *thrown) {                                   \
        smp_instance *instance = SMP_AT_KEY(smp_instance, key);                                                        \
        return step(instance, instance->model->name, thrown);                                                          \
    }

STEP(publish)
STEP(configure)
STEP(connect)
STEP(disconnect)

void exports_wit_component_remove_links(uint32_t key, smp_object target) {
    smp_instance *instance = SMP_AT_KEY(smp_instance, key);
    smp_frame outer = smp_enter(instance, instance->object);
    instance->model->remove_links(instance->self, target);
    smp_finish(outer);
}

static struct storage {
    char *name, *folder;
    bool writing;
    smp_buffer data;
    size_t read;
} *storage;

static bool persist(smp_instance *instance, smp_method *method, struct storage *used, wit_types_exception_t *thrown) {
    storage = used;
    instance->quiet = true;
    bool done = step(instance, method, thrown);
    instance->quiet = false;
    storage = NULL;
    free(used->name);
    free(used->folder);
    return done;
}

bool exports_wit_component_store(uint32_t key, wit_string_t *name, wit_types_data_t *stored,
                                 wit_types_exception_t *thrown) {
    smp_instance *instance = SMP_AT_KEY(smp_instance, key);
    struct storage used = {.name = smp_take(name), .writing = true};
    bool done = persist(instance, instance->model->store, &used, thrown);
    *stored = (wit_types_data_t){used.data.data, used.data.size};
    if (!done) free(used.data.data);
    return done;
}

bool exports_wit_component_restore(uint32_t key, wit_string_t *name, wit_types_data_t *stored,
                                   wit_types_exception_t *thrown) {
    smp_instance *instance = SMP_AT_KEY(smp_instance, key);
    struct storage used = {.name = smp_take(name), .data = {stored->ptr, stored->len}};
    bool done = persist(instance, instance->model->restore, &used, thrown);
    wit_types_data_free(stored);
    /* 5.2.9b. */
    size_t left = used.data.size - used.read;
    if (done && left > 0) smp_throw("CannotRestore", "%zu bytes that the model stored were not read back", left);
    return done && smp_hand_over(thrown);
}

const char *smp_breakpoint_name(void) { return storage ? storage->name : ""; }

const char *smp_breakpoint_folder(void) {
    if (!storage) return "";
    size_t end = 0;
    for (size_t at = 0; storage->name[at]; at++)
        if (storage->name[at] == '/' || storage->name[at] == '\\') end = at ? at : 1;
    return storage->folder ? storage->folder : (storage->folder = smp_copy(storage->name, end));
}

bool smp_store(const void *address, size_t size) {
    if (!storage || !storage->writing) smp_throw("CannotStore", "no breakpoint is being stored");
    if (smp_pending) return false;
    memcpy(smp_extend(&storage->data, size), address, size);
    return true;
}

bool smp_restore(void *address, size_t size) {
    if (!storage || storage->writing)
        smp_throw("CannotRestore", "no breakpoint is being restored");
    else if (size > storage->data.size - storage->read)
        smp_throw("CannotRestore", "the stored data is not what the model stores");
    /* The model goes on, perhaps with a count that it believes to have read. */
    if (smp_pending) return memset(address, 0, size), false;
    memcpy(address, storage->data.data + storage->read, size);
    storage->read += size;
    return true;
}
