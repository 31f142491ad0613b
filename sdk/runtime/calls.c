/* Calls to the operations and properties of any component (5.2.8). One in this sandbox is called without the simulator. */
#include "parameters.h"

/* Deeper calls go through the simulator, which thus finds those that nest without end. */
enum { MAX_LOCAL_DEPTH = 8 };

/* What a description stands for in one component. Each name is resolved and checked once. */
typedef struct binding {
    struct binding *next;
    smp_object component;
    const void *description;
    uint8_t kind;
    smp_object feature;
    smp_signature signature;
    /* The parameter of an accessor. */
    smp_parameter accessed;
    /* The callee if it is in this sandbox, as of this count of `forget-locations`. */
    const smp_callee *local;
    uint64_t located;
    /* The last results that came as a list, which the strings among them point into. */
    wit_types_data_t kept;
} binding;

static binding *no_binding, **buckets = &no_binding;
static uint32_t bucket_count = 1, binding_count;
static uint64_t locations = 1;
static uint32_t local_depth;

void exports_wit_direct_path_forget_locations(void) { locations++; }

static inline binding **bucket_of(smp_object component, const void *description) {
    return &buckets[((component * 31 + SMP_KEY(description)) * 2654435761u >> 8) & (bucket_count - 1)];
}

static inline binding *find(smp_object component, const void *description, uint8_t kind) {
    binding *found = *bucket_of(component, description);
    while (found && (found->component != component || found->description != description || found->kind != kind))
        found = found->next;
    return found;
}

static void link_in(binding *bound) {
    binding **bucket = bucket_of(bound->component, bound->description);
    bound->next = *bucket;
    *bucket = bound;
}

static binding *add(smp_object component, const void *description, uint8_t kind, smp_object feature) {
    if (++binding_count >= bucket_count) {
        binding **old = buckets;
        uint32_t old_count = bucket_count;
        bucket_count *= 4;
        buckets = smp_allocate(bucket_count * sizeof *buckets);
        for (uint32_t n = 0; n < old_count; n++) {
            for (binding *moved = old[n], *next; moved; moved = next) {
                next = moved->next;
                link_in(moved);
            }
        }
        if (old != &no_binding) free(old);
    }
    binding *made = smp_allocate(sizeof *made);
    *made = (binding){.component = component, .description = description, .kind = kind, .feature = feature};
    link_in(made);
    return made;
}

__attribute__((noinline)) static binding *bind_operation(smp_object component, const smp_operation *operation) {
    if (!smp_register_parameters(operation)) return NULL;
    wit_invocation_list_tuple2_direction_type_id_t types = {smp_allocate(operation->count * sizeof *types.ptr),
                                                            operation->count};
    for (uint32_t n = 0; n < operation->count; n++) {
        types.ptr[n].f0 = operation->parameters[n].direction;
        types.ptr[n].f1 = operation->parameters[n].type->known.id;
    }
    wit_string_t name = smp_text(operation->name);
    smp_object feature;
    bool found = SMP_ASK(invocation_bind_operation, component, &name, &types, &feature);
    free(types.ptr);
    if (!found) return NULL;
    binding *bound = add(component, operation, SMP_INVOKE, feature);
    bound->signature = smp_signature_of(operation->parameters, operation->count);
    return bound;
}

__attribute__((noinline)) static binding *bind_accessor(smp_object component, const smp_property *property,
                                                        uint8_t kind) {
    if (!smp_register_type(property->type)) return NULL;
    wit_string_t name = smp_text(property->name);
    wit_objects_option_object_t found;
    wit_invocation_tuple2_type_id_access_kind_t has;
    bool same;
    if (!SMP_ASK(objects_get_child, component, &name, &(uint8_t){WIT_OBJECTS_OBJECT_KIND_PROPERTY}, &found))
        return NULL;
    if (!found.is_some) smp_throw("InvalidOperationName", "the component has no property `%s`", property->name);
    if (!SMP_ACT(invocation_describe_property, found.val, &has)) return NULL;
    if (!SMP_ASK(type_registry_are_equivalent, has.f0, property->type->known.id, &same)) return NULL;
    if (!same) {
        smp_throw("InvalidParameterType", "property `%s` is of another type", property->name);
        return NULL;
    }
    binding *bound = add(component, property, kind, found.val);
    bound->accessed = (smp_parameter){property->name, property->type, kind == SMP_GET ? SMP_RETURN : SMP_IN};
    bound->signature = smp_signature_of(&bound->accessed, 1);
    return bound;
}

/* A feature can be published anew with other parameters, which the simulator then holds a call to. */
static bool takes(const smp_callee *callee, const binding *bound) {
    const smp_signature *theirs = &callee->signatures[bound->kind], *ours = &bound->signature;
    bool exists = bound->kind == SMP_INVOKE || theirs->count > 0;
    return exists && !theirs->has_text && !theirs->has_literals && theirs->in_words == ours->in_words &&
           theirs->argument_size == ours->argument_size && theirs->result_size == ours->result_size;
}

__attribute__((noinline)) static void locate(binding *bound) {
    uint32_t key;
    bound->located = locations;
    bool is_local = wit_direct_locate(bound->feature, &key) && takes(SMP_AT_KEY(smp_callee, key), bound);
    bound->local = is_local ? SMP_AT_KEY(smp_callee, key) : NULL;
}

static inline const smp_callee *local_callee(binding *bound) {
    if (bound->located != locations) locate(bound);
    return local_depth < MAX_LOCAL_DEPTH ? bound->local : NULL;
}

/* Each ends a call that has thrown, and returns false. */

__attribute__((cold)) static bool blame(const smp_callee *callee) {
    if (smp_pending->sender == SMP_NONE) smp_pending->sender = callee->instance->object;
    return false;
}

__attribute__((cold)) static bool take_thrown(void) {
    smp_call_threw = 0;
    wit_direct_take_thrown(&smp_error);
    return smp_adopt_error();
}

SMP_INLINE bool call_in_words(binding *bound, void *const *values) {
    const smp_signature *signature = &bound->signature;
    uint64_t words[SMP_WORDS] = {0}, result;
    uint32_t arguments = signature->count - (signature->returned < signature->count);
#pragma unroll
    for (uint32_t place = 0; place < SMP_WORDS; place++) {
        if (place >= arguments) break;
        uint32_t n = place + (place >= signature->returned);
        words[place] = smp_to_word(signature->parameters[n].type, values[n]);
    }
    smp_leave();
    const smp_callee *callee = local_callee(bound);
    if (callee) {
        local_depth++;
        result = smp_serve_words(callee, bound->kind, words);
        local_depth--;
        if (smp_pending) return blame(callee);
    } else {
        result = wit_direct_call_simple(bound->feature, bound->kind, words[0], words[1], words[2], words[3]);
        if (smp_call_threw) return take_thrown();
    }
    if (signature->returned < signature->count)
        smp_from_word(signature->parameters[signature->returned].type, values[signature->returned], result);
    return true;
}

static void pack_arguments(const smp_signature *signature, void *const *values, smp_buffer *out) {
    for (uint32_t n = 0; n < signature->count; n++)
        if (smp_is_argument(signature->parameters[n].direction)) smp_pack(signature->parameters[n].type, values[n], out);
}

static void unpack_results(const smp_signature *signature, void *const *values, uint8_t *data) {
    for (uint32_t place = 0; place < signature->count; place++) {
        uint32_t n = smp_in_place(signature, place);
        if (signature->parameters[n].direction != SMP_IN) smp_unpack(signature->parameters[n].type, values[n], &data);
    }
}

/* The variable of the only argument if that is its own packed form, as a packet is. Otherwise NULL. */
static uint8_t *packed_already(const smp_signature *signature, void *const *values) {
    const smp_parameter *first = signature->parameters;
    bool is = signature->count > 0 && smp_is_argument(first->direction) && first->type->known.form == SMP_BYTES &&
              first->type->known.packed == signature->argument_size;
    return is ? values[0] : NULL;
}

__attribute__((noinline)) static bool call_packed(binding *bound, void *const *values) {
    /* No model runs between the packing of arguments and their copy, so one buffer serves all. */
    static smp_buffer buffer;
    const smp_signature *signature = &bound->signature;
    /* A push may write to an input that is an argument, and must not change what is passed. */
    uint8_t *arguments = smp_may_push(smp_running.instance) ? NULL : packed_already(signature, values);
    if (!arguments) {
        buffer.size = 0;
        pack_arguments(signature, values, &buffer);
        arguments = buffer.data;
    }
    smp_leave();
    const smp_callee *callee = local_callee(bound);
    if (callee && signature->argument_size <= smp_inbox.size) {
        memcpy(smp_inbox.start, arguments, signature->argument_size);
        local_depth++;
        uint8_t *results = smp_serve_inbox(callee, bound->kind);
        local_depth--;
        if (smp_pending) return blame(callee);
        unpack_results(signature, values, results);
        return true;
    }
    uint8_t small[512];
    uint8_t *results = signature->result_size <= sizeof small ? small : smp_allocate(signature->result_size);
    wit_direct_call_packed(bound->feature, bound->kind, SMP_KEY(arguments), SMP_KEY(results));
    bool done = !smp_call_threw || take_thrown();
    if (done && signature->result_size > 0) unpack_results(signature, values, results);
    if (results != small) free(results);
    return done;
}

/* The way of the interface 1.0, which takes any parameters and needs no direct path. */
__attribute__((noinline)) static bool call_with_lists(smp_object feature, uint8_t kind, const smp_signature *signature,
                                                      void *const *values, wit_types_data_t *kept) {
    smp_buffer buffer = {0};
    pack_arguments(signature, values, &buffer);
    wit_types_data_t arguments = {buffer.data, buffer.size}, results = {0};
    bool done = kind == SMP_INVOKE ? SMP_LEAVE(invocation_invoke, feature, &arguments, &results)
                : kind == SMP_GET  ? SMP_LEAVE(invocation_get_property, feature, &results)
                                   : SMP_LEAVE(invocation_set_property, feature, &arguments);
    free(buffer.data);
    if (!done || kind == SMP_SET) return done;
    wit_types_data_free(kept);
    *kept = results;
    unpack_results(signature, values, results.ptr);
    return true;
}

SMP_INLINE bool call(binding *bound, void *const *values) {
    if (!smp_fast || bound->signature.has_text)
        return call_with_lists(bound->feature, bound->kind, &bound->signature, values, &bound->kept);
    return bound->signature.in_words ? call_in_words(bound, values) : call_packed(bound, values);
}

static inline void check_values(const smp_operation *operation, void *const *values) {
    for (uint32_t n = 0; n < operation->count; n++)
        if (!values || !values[n])
            smp_panic("`%s` is called with a null pointer for `%s`", operation->name, operation->parameters[n].name);
}

bool smp_call(smp_object component, const smp_operation *operation, void *const *values) {
    if (smp_pending) return false;
    binding *bound = find(component, operation, SMP_INVOKE);
    if (!bound && !(bound = bind_operation(component, operation))) return false;
    check_values(operation, values);
    return call(bound, values);
}

static bool call_accessor(smp_object component, const smp_property *property, uint8_t kind, void *value) {
    if (smp_pending) return false;
    binding *bound = find(component, property, kind);
    if (!bound && !(bound = bind_accessor(component, property, kind))) return false;
    return call(bound, &value);
}

bool smp_get(smp_object component, const smp_property *property, void *value) {
    return call_accessor(component, property, SMP_GET, value);
}

bool smp_set(smp_object component, const smp_property *property, const void *value) {
    return call_accessor(component, property, SMP_SET, (void *)value);
}

bool smp_call_bound(smp_object bound, const smp_operation *operation, void *const *values, wit_types_data_t *kept) {
    if (smp_pending) return false;
    check_values(operation, values);
    smp_signature signature = smp_signature_of(operation->parameters, operation->count);
    return call_with_lists(bound, SMP_INVOKE, &signature, values, kept);
}

bool smp_get_bound(smp_object bound, const smp_type *type, void *value, wit_types_data_t *kept) {
    smp_parameter parameter = {"", (smp_type *)type, SMP_RETURN};
    smp_signature signature = smp_signature_of(&parameter, 1);
    return call_with_lists(bound, SMP_GET, &signature, &value, kept);
}

bool smp_set_bound(smp_object bound, const smp_type *type, const void *value) {
    smp_parameter parameter = {"", (smp_type *)type, SMP_IN};
    smp_signature signature = smp_signature_of(&parameter, 1);
    return call_with_lists(bound, SMP_SET, &signature, (void *[]){(void *)value}, NULL);
}
