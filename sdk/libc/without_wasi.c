/* What streams and mutexes refer to in WASI, although they have no use for it. A package that imports no WASI can run
 * many instants in one batch. */
#include <errno.h>
#include <wasi/api.h>

/* A sandbox has no environment variables, and one thread. */
int32_t __imported_wasi_snapshot_preview1_environ_sizes_get(size_t *count, size_t *bytes) {
    *count = *bytes = 0;
    return 0;
}
int32_t __imported_wasi_snapshot_preview1_environ_get(char **variables, char *text) { return 0; }
int32_t __imported_wasi_snapshot_preview1_sched_yield(void) { return 0; }

/* The library's own names the import itself, and so would pass by the runtime's console. */
int close(int descriptor) {
    __wasi_errno_t error = __wasi_fd_close(descriptor);
    if (error) errno = error;
    return error ? -1 : 0;
}
