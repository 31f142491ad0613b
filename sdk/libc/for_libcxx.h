/* libc++ takes the C library for musl, and so expects this of it. WASI has none, and libc++ then copies by streams. */
#include <errno.h>

template <class... Arguments> static long copy_file_range(Arguments...) {
    errno = ENOSYS;
    return -1;
}
