/* References (5.2.4.2) and containers (5.2.5.2). The simulator holds their components. */
#include "runtime.h"

struct smp_holder {
    smp_object object;
    /* A reference keeps its copy of the list until it is told of a change. A container is told of none. */
    bool reference, fresh;
    wit_collections_list_object_t components;
    smp_method *changed;
    void *self;
};

static void release(void *holder) { wit_collections_list_object_free(&((smp_holder *)holder)->components); }

static smp_holder *add(bool reference, const char *name, const char *description, const char *type, int64_t lower,
                       int64_t upper) {
    smp_holder *holder = smp_own(sizeof *holder, release);
    *holder = (smp_holder){.object = SMP_NONE, .reference = reference};
    if (lower < 0 || lower > UINT32_MAX) smp_throw("InvalidType", "`%s` has a lower bound out of range", name);
    wit_types_bounds_t bounds = {lower, {upper >= 0 && upper <= UINT32_MAX, upper}, {type, smp_uuid(type)}};
    wit_string_t texts[] = {smp_text(name), smp_text(description)};
    if (reference)
        SMP_ACT(publication_publish_reference, smp_this(), texts, texts + 1, &bounds, SMP_KEY(holder), &holder->object);
    else
        SMP_ACT(publication_publish_container, smp_this(), texts, texts + 1, &bounds, &holder->object);
    return holder;
}

smp_holder *smp_add_reference(const char *name, const char *description, const char *type, int64_t lower,
                              int64_t upper) {
    return add(true, name, description, type, lower, upper);
}

smp_holder *smp_add_container(const char *name, const char *description, const char *type, int64_t lower,
                              int64_t upper) {
    return add(false, name, description, type, lower, upper);
}

smp_object smp_holder_object(const smp_holder *holder) { return holder->object; }

size_t smp_count(smp_holder *holder) {
    if (!holder) smp_panic("a reference or a container is used that has not been added");
    if (!holder->fresh) {
        release(holder);
        holder->components.len = 0;
        holder->fresh = SMP_ASK(collections_get_components, holder->object, &holder->components) && holder->reference;
    }
    return holder->components.len;
}

smp_object smp_at(smp_holder *holder, size_t index) {
    /* A container's copy is renewed by smp_count and at index 0, so that a loop over it takes linear time. */
    bool within = holder && !holder->reference && index > 0 && index < holder->components.len;
    if (within || index < smp_count(holder)) return holder->components.ptr[index];
    wit_string_t path;
    if (SMP_ASK(objects_get_path, holder->object, &path)) {
        smp_throw(holder->reference ? "NotReferenced" : "NotContained", "%.*s has no component at index %zu",
                  (int)path.len, path.ptr, index);
        wit_string_free(&path);
    }
    return SMP_NONE;
}

void smp_watch_holder(smp_holder *holder, smp_method *changed, void *self) {
    holder->changed = changed;
    holder->self = self;
}

void exports_wit_features_reference_changed(uint32_t reference) {
    smp_holder *holder = SMP_AT_KEY(smp_holder, reference);
    holder->fresh = false;
    if (holder->changed) holder->changed(holder->self);
}
