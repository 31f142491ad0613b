/* What a package with exceptions is told when it goes beyond a sandbox. */
#include "../runtime/runtime.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>

/* Only a package with C++ has these. */
__attribute__((weak)) unsigned __cxa_uncaught_exceptions(void);
__attribute__((weak)) void *__cxa_begin_catch(void *exception);
__attribute__((weak)) void terminate(void) __asm__("_ZSt9terminatev");

/* The lowering of exceptions calls this when one leaves an export, and then removes the export. */
__attribute__((export_name("smpw-uncaught"))) void smp_uncaught(void *exception) {
    if (__cxa_uncaught_exceptions && __cxa_uncaught_exceptions()) {
        __cxa_begin_catch(exception);
        terminate();
    }
    smp_panic("longjmp was called with a jmp_buf that was not set during this call from the simulator");
}

/* The last words of libc++abi, which say what was thrown. They belong in the fault, and not in the log. */
_Noreturn void __abort_message(const char *format, ...) {
    static char message[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    smp_panic("%s", message);
}

/* The linker's --wrap sends calls here. They fail as POSIX allows, so code with a fallback goes on. */

int __wrap_pthread_create(void *thread, const void *attributes, void *(*start)(void *), void *argument) {
    smp_log(SMP_ERROR, "a model cannot start a thread; do that work in an entry point, and schedule it");
    return ENOTSUP;
}

void *__real_dlopen(const char *file, int mode);

void *__wrap_dlopen(const char *file, int mode) {
    smp_log(SMP_ERROR, "a model cannot open `%s` with dlopen; make that a [[library]] of this package, and call it",
            file ? file : "");
    /* It fails too, and sets what dlerror gives. */
    return __real_dlopen(file, mode);
}
