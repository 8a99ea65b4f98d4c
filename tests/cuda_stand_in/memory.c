/* The card's memory, and the check of every access that a kernel makes to it. */
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "stand_in.h"

#define ADDRESSES (8ULL << 30)
enum { LINE = 256, WORD = 4, STACK = 1 << 20, POISON = 0xFF /* NaN as a real, and -1 as an index */ };
enum { NOBODY = 0, SEVERAL = UINT32_MAX };

/* Which thread has made each kind of access to a word in this launch. */
typedef struct { u32 launch, by[3]; } Use;
typedef struct Array { char *start; size_t bytes, lines; int is_free; struct Array *next; } Array;

static char *memory;
static Use *uses;        /* for each word */
static Array **owners;   /* for each line */
static Array *arrays;
static size_t lines_given, bytes_in_use;
static u32 launch, thread;
static const char *thread_stack;
u64 accesses, bytes_moved;

static void *reserve(size_t bytes) {
    void *start = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (start == MAP_FAILED) abort();
    return start;
}

static size_t capacity(void) { return setting("CUDA_STAND_IN_MEGABYTES", 4096) << 20; }

/* The array that holds all these bytes, if one does. */
static Array *array_at(const void *start, size_t bytes) {
    size_t offset = (const char *)start - memory;
    Array *array = offset < lines_given * LINE ? owners[offset / LINE] : NULL;
    return array && !array->is_free && (const char *)start + bytes <= array->start + array->bytes ? array : NULL;
}

static Array *new_array(size_t lines) {
    if (!memory) {
        memory = reserve(ADDRESSES);
        uses = reserve(ADDRESSES / WORD * sizeof *uses);
        owners = reserve(ADDRESSES / LINE * sizeof *owners);
    }
    /* Taichi counts on large arrays starting at a page. */
    if (lines * LINE >= 4096) lines_given += -lines_given % (4096 / LINE);
    if ((lines_given + lines) * LINE > ADDRESSES) return NULL;
    Array *array = malloc(sizeof *array);
    *array = (Array){.start = memory + lines_given * LINE, .lines = lines, .next = arrays};
    while (lines--) owners[lines_given++] = array;
    return arrays = array;
}

int cuMemAlloc_v2(void **start, size_t bytes) {
    if (bytes_in_use + bytes > capacity()) return OUT_OF_MEMORY;
    size_t lines = bytes / LINE + 2; /* A gap follows, so that an overrun does not land in the next array. */
    Array *array = arrays;
    while (array && !(array->is_free && array->lines == lines)) array = array->next;
    if (!array && !(array = new_array(lines))) return OUT_OF_MEMORY;
    array->bytes = bytes;
    array->is_free = 0;
    bytes_in_use += bytes;
    *start = memset(array->start, POISON, bytes);
    note("allocate %zu\n", bytes);
    return SUCCESS;
}

int cuMemFree_v2(void *start) {
    Array *array = array_at(start, 0);
    if (!array || array->start != start) return INVALID_VALUE;
    array->is_free = 1;
    bytes_in_use -= array->bytes;
    return SUCCESS;
}

int cuMemGetInfo_v2(size_t *unused, size_t *total) {
    *total = capacity();
    *unused = *total - bytes_in_use;
    return SUCCESS;
}

/* Taichi asks only whether a pointer is the device's. */
int cuPointerGetAttribute(u32 *memory_type, int attribute, void *start) {
    enum { MEMORY_TYPE_DEVICE = 2 };
    if (!array_at(start, 1)) return INVALID_VALUE;
    *memory_type = MEMORY_TYPE_DEVICE;
    return SUCCESS;
}

int cuMemcpyHtoD_v2(void *device, const void *host, size_t bytes) {
    if (bytes && !array_at(device, bytes)) return INVALID_VALUE;
    memcpy(device, host, bytes);
    note("upload %zu\n", bytes);
    return SUCCESS;
}

int cuMemcpyDtoH_v2(void *host, const void *device, size_t bytes) {
    if (bytes && !array_at(device, bytes)) return INVALID_VALUE;
    memcpy(host, device, bytes);
    note("download %zu\n", bytes);
    return SUCCESS;
}

int cuMemcpyDtoD_v2(void *to, const void *from, size_t bytes) {
    if (!array_at(to, bytes) || !array_at(from, bytes)) return INVALID_VALUE;
    memmove(to, from, bytes);
    return SUCCESS;
}

int cuMemsetD8_v2(void *start, u8 value, size_t bytes) {
    if (bytes && !array_at(start, bytes)) return INVALID_VALUE;
    memset(start, value, bytes);
    return SUCCESS;
}

int cuMemsetD32_v2(u32 *start, u32 value, size_t words) {
    if (!array_at(start, words * WORD)) return INVALID_VALUE;
    for (size_t word = 0; word < words; word++) start[word] = value;
    return SUCCESS;
}

#define SAME_AS(name) __attribute__((alias(#name)))
int cuMemAllocAsync(void **, size_t) SAME_AS(cuMemAlloc_v2);
int cuMemFreeAsync(void *) SAME_AS(cuMemFree_v2);
int cuMemcpyHtoDAsync_v2(void *, const void *, size_t) SAME_AS(cuMemcpyHtoD_v2);
int cuMemcpyDtoHAsync_v2(void *, const void *, size_t) SAME_AS(cuMemcpyDtoH_v2);

void begin_launch(void) {
    launch++;
    bytes_moved = 0;
}

void begin_thread(u32 number, const void *stack) {
    thread = number + 1;
    thread_stack = stack;
    accesses = 0;
}

/* Two threads of a launch may share a word only if both read it, both change it atomically, or both write
   the same value, as when several raise one flag. */
static void check_for_race(const Array *array, const char *word, Access access, int overwrites) {
    static const char *names[] = {"read", "write", "atomic"};
    Use *use = &uses[(word - memory) / WORD];
    if (use->launch != launch) *use = (Use){.launch = launch};
    for (Access earlier = READ; earlier <= ATOMIC; earlier++) {
        int by_another = use->by[earlier] != NOBODY && use->by[earlier] != thread;
        if (by_another && (earlier != access || overwrites))
            fault("thread %u's %s races with another's %s, at byte %zu of an array of %zu",
                  thread - 1, names[access], names[earlier], word - array->start, array->bytes);
    }
    if (use->by[access] == NOBODY) bytes_moved += WORD;
    use->by[access] = use->by[access] == NOBODY || use->by[access] == thread ? thread : SEVERAL;
}

void *checked(u64 address, size_t bytes, Access access, const void *written) {
    char *start = (char *)address;
    if ((size_t)(thread_stack - start) < STACK) return start; /* The thread's own local memory. */
    const Array *array = array_at(start, bytes);
    if (!array) fault("thread %u is out of bounds", thread - 1);
    if (address & (bytes - 1)) fault("an access is misaligned");
    accesses++;
    int overwrites = written && memcmp(start, written, bytes);
    for (const char *word = start; word < start + bytes; word += WORD)
        check_for_race(array, word, access, overwrites);
    return start;
}
