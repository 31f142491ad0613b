/* Prints what setjmp and longjmp do. A native build and a package must print the same. */
#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>

int call_from_c(int (*function)(int), int argument) {
    int result = function(argument);
    puts("back in C");
    return result;
}

static jmp_buf outer, inner;

__attribute__((noinline)) static double descend(int depth, jmp_buf *target, int value) {
    volatile char frame[2048];
    frame[depth] = 1;
    if (depth == 0) longjmp(*target, value);
    return descend(depth - 1, target, value) + frame[depth];
}

static void passes_an_inner_target(void) {
    if (setjmp(inner)) puts("inner");
    else descend(2, &inner, 1);
    if (setjmp(inner)) puts("this is never reached");
    descend(3, &outer, 0);
}

static int gives_up(const void *left, const void *right) { longjmp(outer, 5); }

/* As a solver does, it halves its step until one succeeds. */
static void backs_off(void) {
    volatile double step = 1024;
    volatile int attempts = 0;
    jmp_buf retry;
    if (setjmp(retry)) step *= 0.99;
    attempts++;
    if (step > 1) descend(4, &retry, 1);
    printf("step %.6f after %d attempts\n", step, attempts);
}

__attribute__((constructor)) static void program(void) {
    int numbers[] = {2, 1};
    switch (setjmp(outer)) {
    case 0: passes_an_inner_target(); break;
    case 1: puts("zero became one"); qsort(numbers, 2, sizeof *numbers, gives_up); break;
    case 5: puts("out of qsort"); break;
    }
    backs_off();
}
