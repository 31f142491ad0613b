/* libc++ finds a header for this, which WASI does not have. After this error it copies a file by streams. */
#include <errno.h>
#include <sys/sendfile.h>

ssize_t sendfile(int to, int from, off_t *offset, size_t count) {
    errno = EINVAL;
    return -1;
}
