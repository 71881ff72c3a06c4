/* Get and Set of numbers, which stay in C unless the window does not permit them.
   Then the core does the whole call again, and explains what is wrong, if anything. */
#ifndef FMUGEN_WINDOW_H
#define FMUGEN_WINDOW_H

#include "front.h"

#define INLINE static inline __attribute__((always_inline))
#define LIKELY(condition) __builtin_expect(!!(condition), 1)
/* For a slow path, so that the fast one needs no stack frame. */
#define OUT_OF_LINE static __attribute__((noinline))

INLINE struct fmugen_window *window_of(void *handle)
{
    struct instance *instance = find_instance(handle);
    if (!instance || __atomic_load_n(&instance->busy, __ATOMIC_ACQUIRE) || instance->core.lineage->forked)
        return NULL;
    return instance->window;
}

/* A slot holds an integer widened to 64 bits, or the bits of a float. Both targets are little-endian. */
INLINE uint64_t widen(const void *value, enum fmugen_type type, size_t size)
{
    uint64_t bits = 0;
    memcpy(&bits, value, size);
    if (type == FMUGEN_INT8 || type == FMUGEN_INT16 || type == FMUGEN_INT32)
        return (uint64_t)((int64_t)(bits << (64 - 8 * size)) >> (64 - 8 * size));
    return type == FMUGEN_BOOLEAN ? bits != 0 : bits;
}

/* By the bits, since the host's floating-point mode may trap a comparison. */
INLINE bool is_nan(uint64_t bits, enum fmugen_type type)
{
    return (type == FMUGEN_FLOAT64 && bits << 1 > 0xFFE0000000000000) || (type == FMUGEN_FLOAT32 && (bits & 0x7FFFFFFF) > 0x7F800000);
}

INLINE bool copy_values(struct fmugen_window *window, bool set, enum fmugen_type type, size_t size,
                        const uint32_t *references, size_t n_references, char *values, size_t n_values)
{
    size_t count = 0;
    for (size_t i = 0; i < n_references; i++) {
        if (references[i] - 1 >= window->count)
            return false;
        const struct fmugen_entry *entry = &window->entries[references[i] - 1];
        if ((set ? entry->set : entry->get) != type || entry->stale_after & window->changes)
            return false;
        count += entry->count;
    }
    if (count != n_values)
        return false;
    for (size_t i = 0; i < n_references; i++) {
        const struct fmugen_entry *entry = &window->entries[references[i] - 1];
        uint64_t *slot = window->slots + entry->offset;
        for (uint32_t k = entry->count; k > 0; k--, slot++, values += size) {
            if (!set) {
                memcpy(values, slot, size);
            } else if (*slot != widen(values, type, size)) {
                uint64_t bits = *slot = widen(values, type, size);
                window->changes |= FMUGEN_INPUT_SET;
                if (!entry->unheard || is_nan(bits, type))
                    window->in_lull = false;
            }
        }
    }
    return true;
}

INLINE bool through_window(void *handle, bool set, enum fmugen_type type, size_t size, const uint32_t *references,
                           size_t n_references, char *values, size_t n_values)
{
    struct fmugen_window *window = window_of(handle);
    if (!window || !references || !values || n_references > INT32_MAX || n_references == 0)
        return false;
    return copy_values(window, set, type, size, references, n_references, values, n_values);
}

/* Defines a Get or Set function whose arguments have the usual names. For a single number the compiler drops the loops. */
#define TRANSFER_FUNCTION(NAME, OPERATION, TYPE, CTYPE, PARAMETERS, COUNT)                                            \
    OUT_OF_LINE unsigned NAME##Many(void *handle, const uint32_t references[], size_t n_references, CTYPE values[],   \
                                    size_t n)                                                                         \
    {                                                                                                                 \
        if (through_window(handle, OPERATION == FMUGEN_SET, TYPE, sizeof *values, references, n_references,           \
                           (char *)values, n))                                                                        \
            return FMUGEN_OK;                                                                                         \
        return invoke(handle, &(struct fmugen_call){.function = #NAME, .operation = OPERATION, .type = TYPE,          \
                                                    .references = references, .n_references = n_references,          \
                                                    .values = (void *)values, .n_values = n});                        \
    }                                                                                                                 \
    EXPORT unsigned NAME PARAMETERS                                                                                   \
    {                                                                                                                 \
        if (LIKELY(n_references == 1 && COUNT == 1 &&                                                                 \
                   through_window(handle, OPERATION == FMUGEN_SET, TYPE, sizeof *values, references, 1,               \
                                  (char *)values, 1)))                                                                \
            return FMUGEN_OK;                                                                                         \
        return NAME##Many(handle, references, n_references, values, COUNT);                                           \
    }

#define TRANSFER_IN_CORE(OPERATION, TYPE, COUNT, SIZES)                                                               \
    CALL(handle, .operation = OPERATION, .type = TYPE, .references = references, .n_references = n_references,        \
         .values = (void *)values, .n_values = COUNT, .extra = (void *)(SIZES))

#endif
