/* Registers descriptions of types with the simulator (5.3.10), and works out how their values are packed. */
#include "runtime.h"

#define PRIMITIVE(variable, KIND, T, how)                                                                              \
    smp_type variable = {                                                                                              \
        .size = sizeof(T),                                                                                             \
        .known = {WIT_TYPES_PRIMITIVE_TYPE_KIND_##KIND, sizeof(T), how, WIT_TYPES_PRIMITIVE_TYPE_KIND_##KIND, true,    \
                  .flat = how != SMP_POINTER}}

PRIMITIVE(smp_char8, CHAR8, char, SMP_BYTES);
PRIMITIVE(smp_bool, BOOLEAN, bool, SMP_TRUTH);
PRIMITIVE(smp_int8, INT8, int8_t, SMP_BYTES);
PRIMITIVE(smp_uint8, UINT8, uint8_t, SMP_BYTES);
PRIMITIVE(smp_int16, INT16, int16_t, SMP_BYTES);
PRIMITIVE(smp_uint16, UINT16, uint16_t, SMP_BYTES);
PRIMITIVE(smp_int32, INT32, int32_t, SMP_BYTES);
PRIMITIVE(smp_uint32, UINT32, uint32_t, SMP_BYTES);
PRIMITIVE(smp_int64, INT64, int64_t, SMP_BYTES);
PRIMITIVE(smp_uint64, UINT64, uint64_t, SMP_BYTES);
PRIMITIVE(smp_float32, REAL32, float, SMP_SINGLE);
PRIMITIVE(smp_float64, REAL64, double, SMP_DOUBLE);
PRIMITIVE(smp_duration, DURATION, int64_t, SMP_BYTES);
PRIMITIVE(smp_date_time, DATE_TIME, int64_t, SMP_BYTES);
PRIMITIVE(smp_string8, STRING8, const char *, SMP_POINTER);

smp_type *const smp_primitives[] = {&smp_char8,   &smp_bool,    &smp_int8,     &smp_uint8,     &smp_int16,
                                    &smp_uint16,  &smp_int32,   &smp_uint32,   &smp_int64,     &smp_uint64,
                                    &smp_float32, &smp_float64, &smp_duration, &smp_date_time, &smp_string8};

/* An anonymous array or string type. Each is made once. */
static smp_type *sized(smp_kind kind, smp_type *item, uint32_t count) {
    static struct made {
        struct made *next;
        smp_type type;
    } *all;
    for (struct made *made = all; made; made = made->next)
        if (made->type.item == item && made->type.count == count) return &made->type;
    struct made *made = smp_allocate(sizeof *made);
    bool simple = item && item->kind < SMP_ARRAY;
    *made = (struct made){all, {.kind = kind, .item = item, .count = count, .simple = simple}};
    all = made;
    return &made->type;
}

smp_type *smp_array_of(smp_type *item, uint32_t count) { return sized(SMP_ARRAY, item, count); }

smp_type *smp_type_of_member(const smp_member *member) {
    smp_type *type = member->type;
    size_t each = member->size / (member->count ? member->count : 1);
    if (type == &smp_string8 && each > 0) type = sized(SMP_STRING, NULL, each - 1);
    if (type && member->count) type = smp_array_of(type, member->count);
    if (!smp_register_type(type)) return NULL;
    if (member->size == 0 || member->size == type->size) return type;
    smp_throw("InvalidType", "`%s` has %zu bytes, but its type has %zu; check the type and the count", member->name,
              member->size, type->size);
    return NULL;
}

wit_types_member_t smp_member_to_wit(const smp_member *member, const smp_type *type) {
    unsigned flags = member->flags;
    return (wit_types_member_t){.name = smp_text(member->name),
                                .description = smp_text(member->description),
                                .type_id = type->known.id,
                                .unit = smp_text(member->unit),
                                .view = SMP_VIEW_NONE - (flags & SMP_VIEW_NONE),
                                .state = !(flags & SMP_TRANSIENT),
                                .input = flags & SMP_INPUT,
                                .output = flags & SMP_OUTPUT};
}

bool smp_lay_out(smp_type *type) {
    smp_type *item = type->item;
    bool needs_item = type->kind == SMP_INTEGER || type->kind == SMP_FLOAT || type->kind == SMP_ARRAY;
    if ((item || needs_item) && !smp_register_type(item)) return false;
    type->known.primitive = SMP_COMPOUND;
    type->known.has_output = item && item->known.has_output;
    size_t size = 0;
    switch (type->kind) {
    case SMP_ENUMERATION:
        item = type->size == 1 ? &smp_int8 : type->size == 2 ? &smp_int16 : type->size == 8 ? &smp_int64 : &smp_int32;
        __attribute__((fallthrough));
    case SMP_INTEGER:
    case SMP_FLOAT:
        type->known.form = item->known.form;
        type->known.primitive = item->known.primitive;
        type->known.packed = size = item->size;
        break;
    case SMP_STRING:
        type->known.form = SMP_CHARS;
        type->known.primitive = smp_string8.known.primitive;
        type->known.packed = type->count;
        size = type->count + 1;
        break;
    case SMP_ARRAY:
        type->known.packed = item->known.packed * type->count;
        size = item->size * type->count;
        type->known.form =
            type->members ? SMP_PARTS
            : item->known.form == SMP_BYTES && item->size == item->known.packed && (!type->size || type->size == size)
                ? SMP_BYTES
                : SMP_ITEMS;
        break;
    case SMP_STRUCTURE:
    case SMP_CLASS:
        type->known.form = SMP_PARTS;
        type->known.packed = item ? item->known.packed : 0;
        break;
    default: smp_throw("InvalidType", "type `%s` has no kind", type->name ? type->name : ""); return false;
    }
    if (!type->size) type->size = size;
    type->known.flat = type->known.form == SMP_ITEMS ? item->known.flat && type->size == type->known.packed
                                                     : type->known.form < SMP_CHARS;
    if (type->known.form != SMP_PARTS) return true;
    type->known.flat = type->kind != SMP_ARRAY && (!item || item->known.flat);
    free(type->known.members);
    type->known.members = smp_allocate(type->count * sizeof(smp_type *));
    for (uint32_t n = 0; n < type->count; n++) {
        smp_type *part = type->known.members[n] = smp_type_of_member(&type->members[n]);
        if (!part) return false;
        type->known.flat &= part->known.flat && type->members[n].offset == type->known.packed;
        if (type->kind != SMP_ARRAY) type->known.packed += part->known.packed;
        type->known.has_output |= part->known.has_output || type->members[n].flags & SMP_OUTPUT;
    }
    return true;
}

/* `*list` is set to what the caller must free. */
static wit_type_registry_definition_t define(const smp_type *type, void **list) {
    wit_type_registry_definition_t definition = {.tag = type->kind};
    uint32_t count = type->count;
    uint8_t primitive = type->known.primitive;
    wit_string_t unit = smp_text(type->unit);
    if (type->kind == SMP_INTEGER) {
        definition.val.integer = (wit_type_registry_integer_type_t){primitive, type->least, type->greatest, unit};
    } else if (type->kind == SMP_FLOAT) {
        definition.val.real = (wit_type_registry_float_type_t){
            primitive, type->minimum, type->maximum, !type->min_exclusive, !type->max_exclusive, unit};
    } else if (type->kind == SMP_STRING) {
        definition.val.text = count;
    } else if (type->kind == SMP_ARRAY) {
        definition.val.array = (wit_type_registry_array_type_t){type->item->known.id, count, type->simple};
    } else if (type->kind == SMP_ENUMERATION) {
        wit_type_registry_literal_t *literals = *list = smp_allocate(count * sizeof *literals);
        for (uint32_t n = 0; n < count; n++) {
            const smp_literal *literal = &type->literals[n];
            literals[n] =
                (wit_type_registry_literal_t){smp_text(literal->name), smp_text(literal->description), literal->value};
        }
        definition.val.enumeration = (wit_type_registry_enumeration_type_t){type->size, {literals, count}};
    } else {
        wit_type_registry_list_member_t members = { *list = smp_allocate(count * sizeof(wit_types_member_t)), count};
        for (uint32_t n = 0; n < count; n++)
            members.ptr[n] = smp_member_to_wit(&type->members[n], type->known.members[n]);
        wit_type_registry_option_type_id_t base = {type->item, type->item ? type->item->known.id : 0};
        if (type->kind == SMP_STRUCTURE)
            definition.val.structure = members;
        else
            definition.val.class_ = (wit_type_registry_class_type_t){base, members};
    }
    return definition;
}

/* Packages that share a type each bring a copy, which must have the same values as the one that is there. */
static bool share(smp_type *type, wit_type_registry_value_type_t *ours) {
    wit_type_registry_value_type_t theirs;
    if (!SMP_ASK(type_registry_describe_type, type->known.id, &theirs)) return false;
    bool same = false;
    if (type->kind == SMP_ENUMERATION) {
        wit_type_registry_enumeration_type_t *other = &theirs.definition.val.enumeration;
        same =
            theirs.definition.tag == SMP_ENUMERATION && other->size == type->size && other->literals.len == type->count;
        for (uint32_t n = 0; same && n < type->count; n++)
            same = other->literals.ptr[n].value == type->literals[n].value;
    } else {
        uint32_t anonymous;
        ours->uuid = smp_uuid(NULL);
        if (SMP_ASK(type_registry_add_type, ours, &anonymous))
            SMP_ASK(type_registry_are_equivalent, type->known.id, anonymous, &same);
    }
    if (!same)
        smp_throw("TypeAlreadyRegistered", "type `%s` has the UUID %s of `%.*s`, which is defined otherwise",
                  type->name, type->uuid, (int)theirs.name.len, theirs.name.ptr);
    wit_type_registry_value_type_free(&theirs);
    return same;
}

bool smp_register_type(smp_type *type) {
    if (!type) smp_throw("TypeNotRegistered", "a field, a member or a parameter has no type");
    if (!type || type->known.registered) return type;
    wit_type_registry_value_type_t ours = {.uuid = smp_uuid(type->uuid)};
    if (smp_pending || !smp_lay_out(type)) return false;
    void *list = NULL;
    ours.name = smp_text(type->name);
    ours.description = smp_text(type->description);
    ours.definition = define(type, &list);
    bool taken = type->uuid && wit_type_registry_get_type(&ours.uuid, &type->known.id);
    type->known.registered = taken ? share(type, &ours) : SMP_ACT(type_registry_add_type, &ours, &type->known.id);
    free(list);
    return type->known.registered;
}
