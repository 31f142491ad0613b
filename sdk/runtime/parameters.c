/* The values of parameters, and their packed form. */
#include "parameters.h"

bool smp_register_parameters(const smp_operation *operation) {
    for (uint32_t n = 0; n < operation->count; n++)
        if (!smp_register_type(operation->parameters[n].type)) return false;
    return !smp_pending;
}

static bool has_literals(const smp_type *type) {
    if (type->kind == SMP_ENUMERATION || (type->kind >= SMP_ARRAY && type->item && has_literals(type->item)))
        return true;
    for (uint32_t n = 0; n < type->count && type->known.form == SMP_PARTS; n++)
        if (has_literals(type->known.members[n])) return true;
    return false;
}

smp_signature smp_signature_of(const smp_parameter *parameters, uint32_t count) {
    smp_signature signature = {.parameters = parameters, .count = count, .returned = count, .in_words = true};
    for (uint32_t n = 0; n < count; n++) {
        const smp_type *type = parameters[n].type;
        smp_direction direction = parameters[n].direction;
        if (direction == SMP_RETURN) signature.returned = n;
        if (smp_is_argument(direction)) signature.argument_size += type->known.packed;
        if (direction != SMP_IN) signature.result_size += type->known.packed;
        signature.has_text |= type->known.form == SMP_POINTER;
        signature.has_literals |= has_literals(type);
        bool is_word = type->known.primitive != SMP_COMPOUND && type->known.primitive != smp_string8.known.primitive;
        signature.in_words &= is_word && (direction == SMP_IN || direction == SMP_RETURN);
    }
    signature.in_words &= count - (signature.returned < count) <= SMP_WORDS;
    return signature;
}

void smp_pack(const smp_type *type, const void *value, smp_buffer *out) {
    if (type->known.form != SMP_POINTER) {
        smp_read(type, value, 0, smp_extend(out, type->known.packed), type->known.packed);
        return;
    }
    wit_string_t text = smp_text(*(const char *const *)value);
    memcpy(smp_extend(out, 4), &text.len, 4);
    memcpy(smp_extend(out, text.len), text.ptr, text.len);
    smp_drop_texts();
}

void smp_unpack(const smp_type *type, void *value, uint8_t **data) {
    uint32_t size = type->known.packed;
    if (type->known.form == SMP_POINTER) {
        /* The text moves back over its length, which leaves room for its closing zero. */
        memcpy(&size, *data, 4);
        *(const char **)value = memmove(*data, *data + 4, size);
        (*data)[size] = 0;
        size += 4;
    } else {
        smp_write(type, value, 0, *data, size);
    }
    *data += size;
}

void smp_start_value(const smp_type *type, uint8_t *value) {
    if (type->kind == SMP_ENUMERATION) {
        memcpy(value, &(int64_t){type->literals[0].value}, type->size);
    } else if (type->kind == SMP_ARRAY) {
        for (uint32_t n = 0; n < type->count && type->item->kind >= SMP_ENUMERATION; n++)
            smp_start_value(type->item, value + n * (type->size / type->count));
    } else if (type->known.form == SMP_PARTS) {
        if (type->item) smp_start_value(type->item, value);
        for (uint32_t n = 0; n < type->count; n++)
            smp_start_value(type->known.members[n], value + type->members[n].offset);
    }
}

void **smp_make_values(const smp_parameter *parameters, uint32_t count) {
    size_t size = smp_aligned(count * sizeof(void *));
    for (uint32_t n = 0; n < count; n++) size += smp_aligned(parameters[n].type->size);
    void **values = smp_allocate(size);
    uint8_t *next = (uint8_t *)values + smp_aligned(count * sizeof(void *));
    for (uint32_t n = 0; n < count; n++) {
        values[n] = next;
        smp_start_value(parameters[n].type, next);
        next += smp_aligned(parameters[n].type->size);
    }
    return values;
}
