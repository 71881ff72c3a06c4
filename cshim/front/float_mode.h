/* Go assumes the default floating-point mode: round to nearest, no traps, no flush to zero.
   A host that has another gets it back, with its exception flags, before it runs again. */
#ifndef FMUGEN_FLOAT_MODE_H
#define FMUGEN_FLOAT_MODE_H

#include <stdbool.h>
#include <stdint.h>

#if defined(__x86_64__)

#define FLOAT_REGISTER "x"

typedef uint32_t float_mode;
enum { DEFAULT_MXCSR = 0x1F80, EXCEPTION_FLAGS = 0x3F };

static inline bool is_default(float_mode mode) { return (mode & ~EXCEPTION_FLAGS) == DEFAULT_MXCSR; }

static inline void put_float_mode(float_mode mode) { __asm__ volatile("ldmxcsr %0" : : "m"(mode) : "memory"); }

static inline float_mode get_float_mode(void)
{
    float_mode mode;
    __asm__ volatile("stmxcsr %0" : "=m"(mode) : : "memory");
    return mode;
}

static inline float_mode enter_default_float_mode(void)
{
    float_mode host = get_float_mode();
    if (__builtin_expect(!is_default(host), 0))
        put_float_mode(DEFAULT_MXCSR);
    return host;
}

static inline void restore_float_mode(float_mode host)
{
    if (!is_default(host))
        put_float_mode(host);
}

#elif defined(__aarch64__)

#define FLOAT_REGISTER "w"

typedef struct {
    uint64_t control, status;
} float_mode;

static inline bool is_default(float_mode mode) { return !mode.control; }

static inline float_mode get_float_mode(void)
{
    float_mode mode;
    __asm__ volatile("mrs %0, fpcr; mrs %1, fpsr" : "=r"(mode.control), "=r"(mode.status) : : "memory");
    return mode;
}

static inline float_mode enter_default_float_mode(void)
{
    float_mode host = get_float_mode();
    if (!is_default(host))
        __asm__ volatile("msr fpcr, xzr" : : : "memory");
    return host;
}

static inline void restore_float_mode(float_mode host)
{
    if (!is_default(host))
        __asm__ volatile("msr fpcr, %0; msr fpsr, %1" : : "r"(host.control), "r"(host.status) : "memory");
}

#else
#error "FMUs can be built only for x86-64 and 64-bit ARM"
#endif

#endif
