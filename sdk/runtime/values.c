/* Between values in a model's memory and their packed form. */
#include "runtime.h"

uint8_t *smp_extend(smp_buffer *buffer, size_t size) {
    if (size > buffer->capacity - buffer->size) {
        if (size > SIZE_MAX / 4 - buffer->size) smp_panic("it hands over more than 1 GiB of data");
        buffer->capacity = buffer->size + (size > buffer->size ? size : buffer->size) + 64;
        buffer->data = realloc(buffer->data, buffer->capacity);
        if (!buffer->data) smp_panic("it has run out of memory");
    }
    buffer->size += size;
    return buffer->data + buffer->size - size;
}

/* Values come out as the simulator would make them, so that a link acts the same inside a sandbox and across two. */
static inline void read_leaf(uint8_t form, const uint8_t *value, uint8_t *out, uint32_t size) {
    if (form == SMP_DOUBLE) {
        uint64_t bits;
        memcpy(&bits, value, 8);
        bits = smp_canonical_double(bits);
        memcpy(out, &bits, 8);
    } else if (form == SMP_SINGLE) {
        uint32_t bits;
        memcpy(&bits, value, 4);
        if (bits << 1 > UINT32_C(0xff) << 24) bits = UINT32_C(0x7fc) << 20;
        memcpy(out, &bits, 4);
    } else if (form == SMP_TRUTH) {
        *out = *value != 0;
    } else if (form == SMP_CHARS) {
        size_t length = strnlen((const char *)value, size);
        memcpy(out, value, length);
        memset(out + length, 0, size - length);
        for (size_t at = 0; (at += smp_valid_length(out + at, length - at)) < length;) out[at] = '?';
    } else {
        smp_move(out, value, size);
    }
}

/* Copies between `size` packed bytes from `offset` on, and the parts of the value that they hold. */
static void transfer(const smp_type *type, uintptr_t value, uint32_t offset, uint8_t *data, uint32_t size, bool write) {
    uint8_t form = type->known.form;
    if (size == 0) return;
    if (form < SMP_ITEMS) {
        uint8_t *place = (uint8_t *)(value + offset);
        if (!write) read_leaf(form, place, data, size);
        if (write) memcpy(place, data, size);
        if (write && form == SMP_CHARS) place[size] = 0;
        return;
    }
    /* A class's base comes first, as part -1. */
    int64_t n = form == SMP_ITEMS ? offset / type->item->known.packed : type->kind == SMP_CLASS && type->item ? -1 : 0;
    if (form == SMP_ITEMS) offset %= type->item->known.packed;
    for (; size > 0; n++) {
        const smp_type *part = form == SMP_ITEMS || n < 0 ? type->item : type->known.members[n];
        size_t start = form == SMP_ITEMS ? (size_t)n * (type->size / type->count) : n < 0 ? 0 : type->members[n].offset;
        if (offset >= part->known.packed) {
            offset -= part->known.packed;
            continue;
        }
        uint32_t taken = part->known.packed - offset < size ? part->known.packed - offset : size;
        transfer(part, value + start, offset, data, taken, write);
        data += taken;
        size -= taken;
        offset = 0;
    }
}

void smp_read(const smp_type *type, const void *value, uint32_t offset, uint8_t *out, uint32_t size) {
    uint8_t form = type->known.form;
    const uint8_t *start = (const uint8_t *)value + offset;
    if (form == SMP_DOUBLE || (type->known.flat && form == SMP_ITEMS && type->item->known.form == SMP_DOUBLE))
        for (uint32_t at = 0; at < size; at += 8) read_leaf(SMP_DOUBLE, start + at, out + at, 8);
    else if (form < SMP_CHARS && size > 0)
        read_leaf(form, start, out, size);
    else
        transfer(type, (uintptr_t)value, offset, out, size, false);
}

void smp_write(const smp_type *type, void *value, uint32_t offset, const uint8_t *data, uint32_t size) {
    if (type->known.flat)
        smp_move((uint8_t *)value + offset, data, size);
    else
        transfer(type, (uintptr_t)value, offset, (uint8_t *)data, size, true);
}

wit_types_any_simple_t smp_to_simple(const smp_type *type, const void *value) {
    wit_types_any_simple_t simple = {.tag = type->known.primitive};
    if (type->known.form == SMP_POINTER)
        simple.val.string8 = smp_text(*(const char *const *)value);
    else if (type->known.form == SMP_CHARS)
        simple.val.string8 = smp_text(value);
    else
        read_leaf(type->known.form, value, (uint8_t *)&simple.val, type->known.packed);
    return simple;
}

bool smp_fits(const smp_type *type, const wit_types_any_simple_t *value) {
    if (value->tag != type->known.primitive) return false;
    if (type->kind != SMP_ENUMERATION) return true;
    int64_t number = type->size == 1   ? value->val.int8
                     : type->size == 2 ? value->val.int16
                     : type->size == 4 ? value->val.int32
                                       : value->val.int64;
    for (uint32_t n = 0; n < type->count; n++)
        if (type->literals[n].value == number) return true;
    return false;
}
