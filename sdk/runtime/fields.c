/* Fields and failures, and the links between fields of this sandbox, as the simulator's routes say. */
#include "runtime.h"

typedef struct smp_field {
    struct smp_field *next_output;
    smp_instance *instance;
    smp_object object;
    const smp_type *type;
    /* Where its value is: at an address, or with a keeper. */
    void *value;
    smp_keeper *keeper;
    bool routed, via_host;
    exports_wit_direct_path_list_local_link_t links;
} smp_field;

static void release(void *field) { exports_wit_direct_path_list_local_link_free(&((smp_field *)field)->links); }

static smp_field *make(const smp_type *type, void *value) {
    smp_field *field = smp_own(sizeof *field, release);
    *field = (smp_field){.instance = smp_running.instance, .type = type, .value = value};
    return field;
}

smp_object smp_add_field(const smp_member *member, void *base) {
    const smp_type *type = smp_type_of_member(member);
    if (!type) return SMP_NONE;
    smp_field *field = make(type, (void *)((uintptr_t)base + member->offset));
    wit_types_member_t described = smp_member_to_wit(member, type);
    uint32_t key = SMP_KEY(field);
    bool published = type->known.flat
                         ? SMP_ACT(direct_publish_field_at, smp_this(), &described, key, SMP_KEY(field->value), &field->object)
                         : SMP_ACT(publication_publish_field, smp_this(), &described, key, &field->object);
    if (!published) return SMP_NONE;
    if ((described.output || type->known.has_output) && !(member->flags & SMP_MANUAL)) {
        smp_instance *instance = field->instance;
        *(instance->outputs ? &instance->last_output->next_output : &instance->outputs) = field;
        instance->last_output = field;
    }
    return field->object;
}

smp_object smp_add_kept_field(const smp_member *member, smp_keeper *keeper) {
    const smp_type *type = smp_type_of_member(member);
    if (!type) return SMP_NONE;
    smp_field *field = keeper->field = make(type, NULL);
    field->keeper = keeper;
    wit_types_member_t described = smp_member_to_wit(member, type);
    if (!SMP_ACT(publication_publish_field, smp_this(), &described, SMP_KEY(field), &field->object)) return SMP_NONE;
    return field->object;
}

static smp_object add_failure(const char *name, const char *description, smp_field *field, smp_method *on_change,
                              void *self) {
    smp_entry *entry = smp_own(sizeof *entry, NULL);
    uint32_t key = SMP_KEY(entry);
    wit_string_t texts[] = {smp_text(name), smp_text(description)};
    if (!SMP_ACT(publication_publish_failure, smp_this(), texts, texts + 1, SMP_KEY(field), on_change ? &key : NULL,
                 &field->object))
        return SMP_NONE;
    *entry = (smp_entry){field->instance, field->object, on_change, self};
    return field->object;
}

smp_object smp_add_failure(const char *name, const char *description, bool *failed, smp_method *on_change, void *self) {
    return add_failure(name, description, make(&smp_bool, failed), on_change, self);
}

smp_object smp_add_kept_failure(const char *name, const char *description, smp_keeper *keeper, smp_method *on_change) {
    keeper->field = make(&smp_bool, NULL);
    keeper->field->keeper = keeper;
    return add_failure(name, description, keeper->field, on_change, keeper);
}

bool smp_push(smp_object output) { return SMP_LEAVE(fields_push, output); }

void smp_write_slice(const wit_types_slice_t *slice, const uint8_t *data) {
    const smp_field *field = SMP_AT_KEY(smp_field, slice->field);
    if (field->keeper)
        field->keeper->write(field->keeper, slice->offset, data, slice->size);
    else
        smp_write(field->type, field->value, slice->offset, data, slice->size);
}

void smp_push_kept(const smp_keeper *keeper, const uint8_t *value) {
    const smp_field *field = keeper->field;
    for (size_t n = 0; n < field->links.len; n++)
        smp_write_slice(&field->links.ptr[n].target, value + field->links.ptr[n].offset);
    if (field->routed ? field->via_host : !smp_fast)
        wit_fields_push_value(field->object, &(wit_types_data_t){(uint8_t *)value, field->type->known.packed});
}

static void push(const smp_instance *instance) {
    /* No model runs during a push, so one buffer serves all. */
    static smp_buffer buffer;
    for (const smp_field *field = instance->quiet ? NULL : instance->outputs; field; field = field->next_output) {
        bool via_host = field->routed ? field->via_host : !smp_fast;
        if (!via_host && field->links.len == 0) continue;
        uint32_t size = field->type->known.packed;
        buffer.size = 0;
        uint8_t *value = size <= buffer.capacity ? buffer.data : smp_extend(&buffer, size);
        smp_read(field->type, field->value, 0, value, size);
        for (size_t n = 0; n < field->links.len; n++)
            smp_write_slice(&field->links.ptr[n].target, value + field->links.ptr[n].offset);
        if (via_host) wit_fields_push_value(field->object, &(wit_types_data_t){value, size});
    }
}

void smp_push_each(smp_instance *instance) {
    push(instance);
    for (smp_peer *peer = instance->quiet ? NULL : instance->peers; peer; peer = peer->next) push(peer->instance);
}

void exports_wit_features_read_fields(exports_wit_features_list_slice_t *slices, wit_types_data_t *values) {
    smp_buffer buffer = {0};
    for (const wit_types_slice_t *slice = slices->ptr; slice < slices->ptr + slices->len; slice++) {
        const smp_field *field = SMP_AT_KEY(smp_field, slice->field);
        uint8_t *out = smp_extend(&buffer, slice->size);
        if (field->keeper)
            field->keeper->read(field->keeper, slice->offset, out, slice->size);
        else
            smp_read(field->type, field->value, slice->offset, out, slice->size);
    }
    exports_wit_features_list_slice_free(slices);
    *values = (wit_types_data_t){buffer.data, buffer.size};
}

void exports_wit_features_write_fields(exports_wit_features_list_slice_t *slices, wit_types_data_t *values) {
    const uint8_t *data = values->ptr;
    for (size_t n = 0; n < slices->len; data += slices->ptr[n++].size) smp_write_slice(&slices->ptr[n], data);
    exports_wit_features_list_slice_free(slices);
    wit_types_data_free(values);
}

void exports_wit_direct_path_route_field(uint32_t output, exports_wit_direct_path_list_local_link_t *links, bool via_host) {
    smp_field *field = SMP_AT_KEY(smp_field, output);
    field->instance->routed += !field->routed;
    release(field);
    field->routed = true;
    field->links = *links;
    field->via_host = via_host;
}
