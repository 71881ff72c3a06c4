/* The part of the front that FMI 2.0 and 3.0 share. */
#ifndef FMUGEN_FRONT_H
#define FMUGEN_FRONT_H

#include <stdbool.h>
#include <string.h>

#include "../abi.h"

#ifdef _WIN32
#define EXPORT __declspec(dllexport)
#else
#define EXPORT __attribute__((visibility("default")))
#endif

typedef void any_callback(void);

struct core {
    fmugen_entry_point *call;
    const struct fmugen_lineage *lineage;
};

/* How to reach the importer. */
struct importer {
    void *environment;
    any_callback *log, *intermediate;
    char *name;
    bool early_return_allowed;
};

struct instance {
    uintptr_t handle; /* What the importer holds; zero while the place is vacant. */
    bool busy;        /* In the core or in the log callback. */
    bool suspended;   /* In the callback for intermediate updates. */
    struct fmugen_window *window;
    void *in_core;
    struct core core;
    struct importer importer;
    uint32_t generation, next_vacant;
};

/* loader_posix.c, loader_windows.c */
bool load_core(struct core *, char *error, size_t size);
unsigned long process_id(void);
void yield_thread(void);

/* A lock holds a process id, so that a child can take it from a thread that did not survive the fork. */
static inline void lock(unsigned long *holder)
{
    unsigned long self = process_id();
    while (__atomic_exchange_n(holder, self, __ATOMIC_ACQUIRE) == self)
        yield_thread();
}

static inline void unlock(unsigned long *holder) { __atomic_store_n(holder, 0, __ATOMIC_RELEASE); }

/* handles.c */
enum { INDEX_BITS = 20, CHUNK_BITS = 8 };
extern struct instance *chunks[1 << (INDEX_BITS - CHUNK_BITS)];
struct instance *claim_instance(void);
void release_instance(struct instance *);

/* Returns NULL for anything but the handle of a live instance. */
static inline struct instance *find_instance(void *handle)
{
    uintptr_t index = (uintptr_t)handle & ((1 << INDEX_BITS) - 1);
    struct instance *chunk = __atomic_load_n(&chunks[index >> CHUNK_BITS], __ATOMIC_ACQUIRE);
    if (!chunk || !handle)
        return NULL;
    struct instance *instance = &chunk[index & ((1 << CHUNK_BITS) - 1)];
    return __atomic_load_n(&instance->handle, __ATOMIC_ACQUIRE) == (uintptr_t)handle ? instance : NULL;
}

/* front.c */
void *instantiate(struct importer, struct fmugen_call *);
void free_instance(void *handle, const char *function);
unsigned invoke(void *handle, struct fmugen_call *);
unsigned setup_experiment(void *handle, const char *function, bool has_tolerance, double tolerance, double start,
                          bool has_stop, double stop);

/* Clearing the whole call would take a twentieth of a small model's step. */
static inline void prepare_step(struct fmugen_call *call, const char *function, double point, double size)
{
    call->operation = FMUGEN_STEP;
    call->function = function;
    call->x[0] = point;
    call->x[1] = size;
    call->messages = NULL;
    call->n_messages = 0;
}

#define CALL(handle, ...) invoke(handle, &(struct fmugen_call){.function = __func__, __VA_ARGS__})
#define REFUSE(handle, reason) CALL(handle, .operation = FMUGEN_REFUSE, .values = (void *)(reason))

/* fmi2.c or fmi3.c */
void log_message(const struct importer *, unsigned status, const char *category, const char *text);

#endif
