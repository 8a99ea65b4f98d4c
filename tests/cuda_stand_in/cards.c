/* The cards that the stand-in pretends to have, its settings and its log. */
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "stand_in.h"

enum { MOST_CARDS = 16, DRIVER_VERSION = 12040 };
/* From CUdevice_attribute. */
enum {
    MAX_BLOCK_DIM_X = 2, MULTIPROCESSORS = 16, CAPABILITY_MAJOR = 75, CAPABILITY_MINOR = 76,
    BLOCKS_PER_MULTIPROCESSOR = 106, HAS_MEMORY_POOLS = 115
};

static int visible[MOST_CARDS], visible_count;
static FILE *log_file;

long setting(const char *name, long otherwise) {
    const char *text = getenv(name);
    return text ? atol(text) : otherwise;
}

/* Taichi only ever uses the first visible card. */
void note(const char *format, ...) {
    if (!log_file) return;
    va_list values;
    va_start(values, format);
    fprintf(log_file, "%d ", visible[0]);
    vfprintf(log_file, format, values);
    fflush(log_file);
    va_end(values);
}

int cuInit(unsigned flags) {
    const char *log = getenv("CUDA_STAND_IN_LOG");
    if (log && !log_file) log_file = fopen(log, "a");

    /* As with the real driver, the list ends at the first entry that names no card. */
    const char *list = getenv("CUDA_VISIBLE_DEVICES");
    if (!list) list = "0,1,2,3,4,5,6,7";
    for (visible_count = 0; visible_count < MOST_CARDS; visible_count++) {
        char *end;
        long card = strtol(list, &end, 10);
        if (end == list || card < 0 || card >= setting("CUDA_STAND_IN_CARDS", 1)) break;
        visible[visible_count] = card;
        list = end + (*end == ',');
    }
    return visible_count ? SUCCESS : NO_DEVICE;
}

int cuDriverGetVersion(int *version) { *version = DRIVER_VERSION; return SUCCESS; }
int cuDeviceGetCount(int *count) { *count = visible_count; return SUCCESS; }
int cuDeviceGet(int *device, int number) { *device = number; return SUCCESS; }
int cuDeviceGetName(char *name, int room, int device) { snprintf(name, room, "Stand-in"); return SUCCESS; }

int cuDeviceGetAttribute(int *value, int attribute, int device) {
    switch (attribute) {
    case MAX_BLOCK_DIM_X: *value = 1024; break;
    case MULTIPROCESSORS: *value = setting("CUDA_STAND_IN_MULTIPROCESSORS", 1); break;
    case CAPABILITY_MAJOR: *value = 8; break;
    case BLOCKS_PER_MULTIPROCESSOR: case HAS_MEMORY_POOLS: *value = 1; break;
    default: *value = 0;
    }
    return SUCCESS;
}

int cuCtxGetCurrent(void **context) { *context = visible; return SUCCESS; }

int cuDevicePrimaryCtxRetain(void **context, int device) {
    if (visible[device] == setting("CUDA_STAND_IN_BUSY", -1)) return DEVICE_UNAVAILABLE;
    return cuCtxGetCurrent(context);
}

int cuGetErrorName(int error, const char **name) {
    switch (error) {
    case OUT_OF_MEMORY: *name = "CUDA_ERROR_OUT_OF_MEMORY"; break;
    case DEVICE_UNAVAILABLE: *name = "CUDA_ERROR_DEVICE_UNAVAILABLE"; break;
    case INVALID_PTX: *name = "CUDA_ERROR_INVALID_PTX"; break;
    case LAUNCH_FAILED: *name = "CUDA_ERROR_LAUNCH_FAILED"; break;
    default: *name = "CUDA_ERROR_UNKNOWN";
    }
    return SUCCESS;
}

int cuGetErrorString(int error, const char **text) {
    *text = error == OUT_OF_MEMORY ? "out of memory" : "the stand-in refused";
    return SUCCESS;
}

/* All work is done by the time that its call returns, so these have nothing to do. */
#define NOTHING_TO_DO(name) int name() { return SUCCESS; }
NOTHING_TO_DO(cuCtxSetCurrent)
NOTHING_TO_DO(cuCtxSetLimit)
NOTHING_TO_DO(cuDeviceGetDefaultMemPool)
NOTHING_TO_DO(cuDevicePrimaryCtxRelease_v2)
NOTHING_TO_DO(cuMemPoolSetAttribute)
NOTHING_TO_DO(cuStreamSynchronize)

/* Taichi looks these up when it loads the driver, and the engine never calls them. */
#define UNUSED(name) int name() { return NOT_SUPPORTED; }
UNUSED(cuCtxCreate_v2) UNUSED(cuStreamCreate) UNUSED(cuMemAdvise) UNUSED(cuMemAllocManaged)
UNUSED(cuFuncGetAttribute) UNUSED(cuFuncSetAttribute) UNUSED(cuOccupancyMaxActiveBlocksPerMultiprocessor)
UNUSED(cuEventCreate) UNUSED(cuEventDestroy) UNUSED(cuEventRecord)
UNUSED(cuEventSynchronize) UNUSED(cuEventElapsedTime)
UNUSED(cuImportExternalMemory) UNUSED(cuExternalMemoryGetMappedBuffer) UNUSED(cuSurfObjectCreate)
UNUSED(cuExternalMemoryGetMappedMipmappedArray) UNUSED(cuMipmappedArrayGetLevel)
UNUSED(cuImportExternalSemaphore) UNUSED(cuSignalExternalSemaphoresAsync) UNUSED(cuWaitExternalSemaphoresAsync)
