/* Mutexes for a program with one thread. The C library's own refuse to lock a recursive mutex twice. */
#include <errno.h>
#include <pthread.h>

/* Where the rest of the library keeps them. */
static int *depth(pthread_mutex_t *mutex) { return &mutex->__u.__i[5]; }
static int kind(const pthread_mutex_t *mutex) { return mutex->__u.__i[0] & 3; }

int pthread_mutex_trylock(pthread_mutex_t *mutex) {
    if (*depth(mutex) && kind(mutex) != PTHREAD_MUTEX_RECURSIVE) return EBUSY;
    ++*depth(mutex);
    return 0;
}

int pthread_mutex_lock(pthread_mutex_t *mutex) { return pthread_mutex_trylock(mutex) ? EDEADLK : 0; }

/* The one thread lives as long as the sandbox, so its variables are never destroyed. */
int __cxa_thread_atexit(void (*destroy)(void *), void *object, void *library) { return 0; }
