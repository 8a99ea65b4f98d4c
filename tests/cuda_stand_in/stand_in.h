/* What the driver's files and the translated kernels share. */
#include <stddef.h>
#include <stdint.h>

/* From CUDA's CUresult. */
enum {
    SUCCESS = 0, INVALID_VALUE = 1, OUT_OF_MEMORY = 2, DEVICE_UNAVAILABLE = 46, NO_DEVICE = 100,
    INVALID_PTX = 218, NOT_FOUND = 500, LAUNCH_FAILED = 719, NOT_SUPPORTED = 801
};

/* PTX's types, under its own names. A register holds any of them. */
typedef uint8_t u8, b8;    typedef int8_t s8;
typedef uint16_t u16, b16; typedef int16_t s16;
typedef uint32_t u32, b32; typedef int32_t s32;
typedef uint64_t u64, b64; typedef int64_t s64;
typedef unsigned __int128 u128; typedef __int128 s128;
typedef float f32;         typedef double f64;
typedef _Bool pred;
typedef union {
    u8 u8, b8; u16 u16, b16; u32 u32, b32; u64 u64, b64;
    s8 s8; s16 s16; s32 s32; s64 s64; f32 f32; f64 f64; pred pred;
} Register;

typedef struct { u32 tid, ntid, ctaid, nctaid; } Thread;
typedef struct { const char *name; void (*run)(Thread, void **arguments); } Kernel;
typedef enum { READ, WRITE, ATOMIC } Access;

/* memory.c */
void *checked(u64 address, size_t bytes, Access, const void *written);
void begin_launch(void);
void begin_thread(u32 number, const void *stack);
extern u64 accesses;    /* by the running thread */
extern u64 bytes_moved; /* in this launch: each word counts once if it is read, and once if it is changed */

/* launch.c */
extern u64 doubles, slow_doubles; /* f64 instructions in this launch, and the roots and divisions among them */
void fault(const char *format, ...);

/* cards.c */
long setting(const char *name, long otherwise);
void note(const char *format, ...);
