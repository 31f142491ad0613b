/* The pending exception, and the faults that end a sandbox. */
#include "runtime.h"

#include <stdarg.h>
#include <stdio.h>

smp_exception *smp_pending;
wit_types_exception_t smp_error;

static void discard(smp_exception *exception) {
    if (!exception) return;
    free((void *)exception->name);
    free((void *)exception->description);
    free((void *)exception->message);
    free(exception);
}

static char *owned(const char *text) {
    wit_string_t valid = smp_text(text);
    return smp_copy(valid.ptr, valid.len);
}

bool smp_raise(const smp_exception *exception) {
    if (smp_pending) return false;
    smp_pending = smp_allocate(sizeof *smp_pending);
    *smp_pending = (smp_exception){owned(exception->name), owned(exception->description), owned(exception->message),
                                   exception->sender};
    return false;
}

bool smp_adopt_error(void) {
    smp_exception *thrown = smp_allocate(sizeof *thrown);
    *thrown = (smp_exception){smp_take(&smp_error.name), smp_take(&smp_error.description), smp_take(&smp_error.message),
                              smp_error.sender.is_some ? smp_error.sender.val : SMP_NONE};
    /* The first is the cause of those that follow it. */
    if (smp_pending)
        discard(thrown);
    else
        smp_pending = thrown;
    return false;
}

void smp_throw(const char *name, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *message = smp_format(format, arguments);
    va_end(arguments);
    smp_raise(&(smp_exception){name, "", message, smp_running.instance ? smp_this() : SMP_NONE});
    free(message);
}

const smp_exception *smp_thrown(void) { return smp_pending; }

const smp_exception *smp_catch(const char *name) {
    static smp_exception *caught;
    if (!smp_pending || (name && strcmp(name, smp_pending->name) != 0)) return NULL;
    discard(caught);
    caught = smp_pending;
    smp_pending = NULL;
    return caught;
}

bool smp_hand_over(wit_types_exception_t *thrown) {
    if (!smp_pending) return true;
    wit_string_dup(&thrown->name, smp_pending->name);
    wit_string_dup(&thrown->description, smp_pending->description);
    wit_string_dup(&thrown->message, smp_pending->message);
    thrown->sender = (wit_types_option_object_t){smp_pending->sender != SMP_NONE, smp_pending->sender};
    discard(smp_pending);
    smp_pending = NULL;
    return false;
}

void smp_report_uncaught(smp_object feature) {
    wit_types_exception_t thrown;
    smp_hand_over(&thrown);
    wit_faults_uncaught(feature, &thrown);
    wit_types_exception_free(&thrown);
}

void smp_log_uncaught(void) {
    const smp_exception *thrown = smp_catch(NULL);
    if (thrown) smp_log(SMP_ERROR, "%s (%s)", thrown->message, thrown->name);
}

void smp_panic(const char *format, ...) {
    /* It allocates nothing, since a lack of memory ends here too. */
    static char message[2048];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    size_t length = strlen(message);
    if (smp_pending)
        snprintf(message + length, sizeof message - length, ", after an exception that was not caught: %s (%s)",
                 smp_pending->message, smp_pending->name);
    length = strlen(message);
    for (size_t at = 0; (at += smp_valid_length((uint8_t *)message + at, length - at)) < length;) message[at] = '?';
    wit_faults_panicked(smp_running.feature ? &smp_running.feature : NULL, &(wit_string_t){(uint8_t *)message, length});
    __builtin_trap();
}

/* These take the place of the C library's, which trap without a word. */

void abort(void) {
    /* The C++ library says why on standard error first. */
    const char *reason = smp_unfinished_error();
    smp_panic("abort was called%s%s", *reason ? ": " : "", reason);
}

_Noreturn void __assert_fail(const char *condition, const char *file, int line, const char *function) {
    smp_panic("assertion failed: %s (%s:%d, in %s)", condition, file, line, function);
}

_Noreturn void __imported_wasi_snapshot_preview1_proc_exit(int32_t status) {
    smp_panic("it called exit with status %d", (int)status);
}

/* Address 0 is ordinary memory in WebAssembly, so models are compiled with -fsanitize=null, which calls this. */
struct place {
    const char *file;
    uint32_t line, column;
};

_Noreturn void __ubsan_handle_type_mismatch_v1_abort(const struct place *place, uintptr_t pointer) {
    (void)pointer;
    smp_panic("a null pointer was used (%s:%u)", place->file ? place->file : "", (unsigned)place->line);
}
