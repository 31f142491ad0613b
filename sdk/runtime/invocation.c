/* The operations and properties of this sandbox (5.2.8): how they are published, and served. */
#include "parameters.h"

static wit_publication_invokable_t describe(const char *name, const char *description, unsigned view,
                                            const char *interfaces) {
    wit_publication_invokable_t about = {smp_text(name), smp_text(description), SMP_VIEW_NONE - (view & SMP_VIEW_NONE)};
    about.interfaces.ptr = smp_uuids(interfaces, &about.interfaces.len);
    return about;
}

smp_object smp_add_operation(const smp_operation *operation, const char *interfaces, smp_invoke *invoke, void *self) {
    if (!smp_register_parameters(operation)) return SMP_NONE;
    smp_callee *made = smp_own(sizeof *made, NULL);
    *made = (smp_callee){smp_running.instance, SMP_NONE, self, .invoke = invoke};
    made->signatures[SMP_INVOKE] = smp_signature_of(operation->parameters, operation->count);
    wit_publication_invokable_t about = describe(operation->name, operation->description, operation->view, interfaces);
    wit_publication_list_parameter_t list = {smp_allocate(operation->count * sizeof *list.ptr), operation->count};
    for (uint32_t n = 0; n < operation->count; n++) {
        const smp_parameter *parameter = &operation->parameters[smp_in_place(&made->signatures[SMP_INVOKE], n)];
        list.ptr[n] = (wit_types_parameter_t){smp_text(parameter->name), smp_text(parameter->description),
                                              parameter->type->known.id, parameter->direction};
    }
    SMP_ACT(publication_publish_operation, smp_this(), &about, &list, SMP_KEY(made), &made->object);
    free(list.ptr);
    free(about.interfaces.ptr);
    return made->object;
}

smp_object smp_add_property(const smp_property *property, const char *interfaces, smp_accessor *get, smp_accessor *set,
                            void *self) {
    if (!get && !set) smp_throw("InvalidAccess", "property `%s` has neither a getter nor a setter", property->name);
    if (!smp_register_type(property->type)) return SMP_NONE;
    smp_callee *made = smp_own(sizeof *made, NULL);
    *made = (smp_callee){smp_running.instance, SMP_NONE, self, .get = get, .set = set};
    made->accessors[0] = (smp_parameter){"", property->type, SMP_RETURN};
    made->accessors[1] = (smp_parameter){"", property->type, SMP_IN};
    if (get) made->signatures[SMP_GET] = smp_signature_of(&made->accessors[0], 1);
    if (set) made->signatures[SMP_SET] = smp_signature_of(&made->accessors[1], 1);
    wit_publication_invokable_t about = describe(property->name, property->description, property->view, interfaces);
    uint8_t access = !set   ? WIT_TYPES_ACCESS_KIND_READ_ONLY
                     : !get ? WIT_TYPES_ACCESS_KIND_WRITE_ONLY
                            : WIT_TYPES_ACCESS_KIND_READ_WRITE;
    SMP_ACT(publication_publish_property, smp_this(), &about, property->type->known.id, access, SMP_KEY(made),
            &made->object);
    free(about.interfaces.ptr);
    return made->object;
}

/* Whether the packed bytes of an argument can be its variable. */
static inline bool is_usable(const smp_parameter *parameter, const uint8_t *packed) {
    return smp_is_argument(parameter->direction) && parameter->type->known.form == SMP_BYTES &&
           (uintptr_t)packed % 16 == 0;
}

/* Runs a callee on packed arguments, which it may change, and replaces `results`. */
static void serve_packed(const smp_callee *callee, uint8_t kind, uint8_t *arguments, smp_buffer *results) {
    const smp_signature *signature = &callee->signatures[kind];
    const smp_parameter *parameters = signature->parameters;
    uint32_t count = signature->count;
    /* A packet mostly comes first, and is used where it lies. */
    bool first_in_place = count > 0 && is_usable(&parameters[0], arguments);
    size_t size = smp_aligned(count * sizeof(void *));
    for (uint32_t n = first_in_place; n < count; n++) size += smp_aligned(parameters[n].type->size);
    _Alignas(16) uint8_t small[512];
    void **values = size <= sizeof small ? (void **)small : smp_allocate(size);
    uint8_t *next = (uint8_t *)values + smp_aligned(count * sizeof(void *));
    if (first_in_place) {
        values[0] = arguments;
        arguments += parameters[0].type->known.packed;
    }
    for (uint32_t n = first_in_place; n < count; n++) {
        const smp_type *type = parameters[n].type;
        values[n] = memset(next, 0, type->size);
        next += smp_aligned(type->size);
        if (smp_is_argument(parameters[n].direction))
            smp_unpack(type, values[n], &arguments);
        else
            smp_start_value(type, values[n]);
    }
    smp_run_callee(callee, kind, values);
    results->size = 0;
    for (uint32_t place = 0; place < count && !smp_pending; place++) {
        uint32_t n = smp_in_place(signature, place);
        if (parameters[n].direction != SMP_IN) smp_pack(parameters[n].type, values[n], results);
    }
    if (kind != SMP_GET) smp_push_outputs(callee->instance);
    if (size > sizeof small) free(values);
}

uint8_t *smp_serve_inbox(const smp_callee *callee, uint8_t kind) {
    /* It is filled only after the calls that the callee makes have ended. */
    static smp_buffer results;
    smp_span outer = smp_claim(callee->signatures[kind].argument_size);
    serve_packed(callee, kind, outer.start, &results);
    smp_inbox = outer;
    return results.data;
}

__attribute__((cold)) static void raise_pending(void) {
    wit_types_exception_t thrown;
    smp_hand_over(&thrown);
    wit_direct_raise(&thrown);
    wit_types_exception_free(&thrown);
}

uint64_t exports_wit_direct_path_serve_simple(uint32_t key, uint8_t kind, uint64_t a, uint64_t b, uint64_t c,
                                              uint64_t d) {
    uint64_t result = smp_serve_words(SMP_AT_KEY(smp_callee, key), kind, (uint64_t[]){a, b, c, d});
    if (smp_pending) raise_pending();
    return result;
}

uint32_t exports_wit_direct_path_serve_packed(uint32_t key, uint8_t kind) {
    uint8_t *results = smp_serve_inbox(SMP_AT_KEY(smp_callee, key), kind);
    if (smp_pending) raise_pending();
    return SMP_KEY(results);
}

static bool serve_lists(uint32_t key, uint8_t kind, wit_types_data_t *arguments, wit_types_data_t *results,
                        wit_types_exception_t *thrown) {
    smp_buffer out = {0};
    serve_packed(SMP_AT_KEY(smp_callee, key), kind, arguments->ptr, &out);
    *results = (wit_types_data_t){out.data, out.size};
    wit_types_data_free(arguments);
    return smp_hand_over(thrown);
}

bool exports_wit_features_invoke(uint32_t key, wit_types_data_t *arguments, wit_types_data_t *results,
                                 wit_types_exception_t *thrown) {
    return serve_lists(key, SMP_INVOKE, arguments, results, thrown);
}

bool exports_wit_features_get_property(uint32_t key, wit_types_data_t *value, wit_types_exception_t *thrown) {
    return serve_lists(key, SMP_GET, &(wit_types_data_t){0}, value, thrown);
}

bool exports_wit_features_set_property(uint32_t key, wit_types_data_t *value, wit_types_exception_t *thrown) {
    return serve_lists(key, SMP_SET, value, &(wit_types_data_t){0}, thrown);
}
