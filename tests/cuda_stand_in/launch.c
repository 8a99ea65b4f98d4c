/* Loading a module of PTX, and running one of its kernels. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "stand_in.h"

static const Kernel *running;
static jmp_buf on_fault;
u64 doubles, slow_doubles;

void fault(const char *format, ...) {
    va_list values;
    va_start(values, format);
    fprintf(stderr, "CUDA stand-in, in %s: ", running->name);
    vfprintf(stderr, format, values);
    fputc('\n', stderr);
    va_end(values);
    longjmp(on_fault, 1);
}

static u64 fnv1a(const char *text) {
    u64 hash = 0xcbf29ce484222325;
    while (*text) hash = (hash ^ (u8)*text++) * 0x100000001b3;
    return hash;
}

/* A module is translated once, into a library that is named by its text. */
int cuModuleLoadDataEx(void **module, const char *ptx) {
    char library[4096], command[8192];
    snprintf(library, sizeof library, "%s/%016lx.so", getenv("CUDA_STAND_IN"), fnv1a(ptx));
    if (access(library, F_OK)) {
        snprintf(command, sizeof command, "%s %s", getenv("CUDA_STAND_IN_TRANSLATE"), strrchr(library, '/') + 1);
        FILE *translator = popen(command, "w");
        if (!translator) return INVALID_PTX;
        fputs(ptx, translator);
        if (pclose(translator)) return INVALID_PTX;
    }
    note("load %zu %s\n", strlen(ptx), strrchr(library, '/') + 1);
    *module = dlopen(library, RTLD_NOW);
    return *module ? SUCCESS : INVALID_PTX;
}

int cuModuleGetFunction(const Kernel **kernel, void *module, const char *name) {
    *kernel = dlsym(module, name);
    return *kernel ? SUCCESS : NOT_FOUND;
}

int cuLaunchKernel(const Kernel *kernel, u32 blocks, u32 blocks_y, u32 blocks_z, u32 width, u32 width_y,
                   u32 width_z, u32 shared_bytes, void *stream, void **arguments, void **extra) {
    if (blocks_y * blocks_z * width_y * width_z != 1 || shared_bytes) return NOT_SUPPORTED;
    if (!blocks || !width || width > 1024) return INVALID_VALUE;
    running = kernel;
    if (setjmp(on_fault)) return LAUNCH_FAILED;
    begin_launch();
    doubles = slow_doubles = 0;

    /* From any thread, in either direction, so that a result which hangs on the order does not repeat. */
    static unsigned seed = 1;
    u64 threads = (u64)blocks * width, first = rand_r(&seed), stride = rand_r(&seed) % 2 ? 1 : threads - 1;
    u64 total = 0, longest = 0;
    for (u64 turn = 0; turn < threads; turn++) {
        u32 number = (first + turn * stride) % threads;
        begin_thread(number, __builtin_frame_address(0));
        kernel->run((Thread){number % width, width, number / width, blocks}, arguments);
        total += accesses;
        if (accesses > longest) longest = accesses;
    }
    note("launch %lu %s %lu %lu %lu %lu %lu\n", threads, kernel->name, total, longest, bytes_moved, doubles,
         slow_doubles);
    return SUCCESS;
}
