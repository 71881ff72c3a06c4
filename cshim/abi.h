/* What the front and the core of an FMU agree on. Both are always built from the same source. */
#ifndef FMUGEN_ABI_H
#define FMUGEN_ABI_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* The values of fmi.Type. */
enum fmugen_type {
    FMUGEN_FLOAT32 = 1, FMUGEN_FLOAT64, FMUGEN_INT8, FMUGEN_UINT8, FMUGEN_INT16, FMUGEN_UINT16, FMUGEN_INT32,
    FMUGEN_UINT32, FMUGEN_INT64, FMUGEN_UINT64, FMUGEN_BOOLEAN, FMUGEN_STRING, FMUGEN_BINARY, FMUGEN_CLOCK
};

/* The statuses, which are the same in FMI 2.0 and 3.0. */
#define FMUGEN_OK 0u
#define FMUGEN_DISCARD 2u
#define FMUGEN_ERROR 3u

/* See wrapper.Entry, kernel.Lull and wrapper.Window. */
struct fmugen_entry {
    uint32_t offset, count;
    uint8_t get, set, stale_after;
    bool unheard;
};

struct fmugen_lull {
    double until, start, step, drift;
};

struct fmugen_window {
    const struct fmugen_entry *entries;
    uint64_t *slots;
    uint32_t count, changes;
    bool in_lull;
    struct fmugen_lull lull;
};

/* The bits of changes that a new input value sets, and the one of them that outlasts a step in a lull. */
enum { FMUGEN_INPUT_SET = 3, FMUGEN_UNAPPLIED = 1 };

/* Each operation's comment lists the fields of the call that it uses. */
enum fmugen_operation {
    FMUGEN_STEP,                /* x[0] point, x[1] size; out: flags of progress, x[0] time */
    FMUGEN_RESUME_STEP,         /* flags FMUGEN_ON to return early at x[0]; out as above */
    FMUGEN_INSTANTIATE,         /* values token, extra resources, references required, flags; out: instance, window */
    FMUGEN_WAIT,                /* returns once the runtime has started; it has no instance */
    FMUGEN_FREE,
    FMUGEN_CLOSE,               /* precedes FMUGEN_FREE, so that its messages can be delivered */
    FMUGEN_REFUSE,              /* values: the reason */
    FMUGEN_RESET,
    FMUGEN_SET_LOGGING,         /* flags FMUGEN_ON, values categories */
    FMUGEN_SETUP_EXPERIMENT,    /* x: start, stop, tolerance */
    FMUGEN_ENTER_INITIALIZATION,
    FMUGEN_EXIT_INITIALIZATION,
    FMUGEN_ENTER_CONFIGURATION,
    FMUGEN_EXIT_CONFIGURATION,
    FMUGEN_ENTER_EVENT_MODE,
    FMUGEN_ENTER_STEP_MODE,
    FMUGEN_EVALUATE,
    FMUGEN_UPDATE,              /* out: flags FMUGEN_AGAIN, FMUGEN_STOPPING and FMUGEN_HAS_NEXT, x[0] next event */
    FMUGEN_TERMINATE,
    FMUGEN_STATUS,              /* out: flags FMUGEN_STOPPING, x[0] time */
    FMUGEN_GET,                 /* type, references, values, extra sizes of binaries */
    FMUGEN_SET,
    FMUGEN_GET_INTERVAL,        /* references, values, extra qualifiers */
    FMUGEN_GET_SHIFT,
    FMUGEN_SET_INTERVAL,
    FMUGEN_SET_SHIFT,
    FMUGEN_OUTPUT_DERIVATIVES,  /* references, extra orders, values */
    FMUGEN_DERIVATIVE,          /* references unknowns, knowns, extra seed, values, flags FMUGEN_ON if adjoint */
    FMUGEN_GET_STATE,           /* extra: where the state is kept */
    FMUGEN_FREE_STATE,          /* the same */
    FMUGEN_DESERIALIZE,         /* the same, and values */
    FMUGEN_SET_STATE,           /* state */
    FMUGEN_STATE_SIZE,          /* state, extra */
    FMUGEN_SERIALIZE            /* state, values */
};

enum { FMUGEN_ON = 1, FMUGEN_EVENT_MODE = 2, FMUGEN_EARLY_RETURN = 4, FMUGEN_INTERMEDIATE = 8 };

/* The first five are those of wrapper.Progress. */
enum {
    FMUGEN_EVENT_NEEDED = 1, FMUGEN_STOPPING = 2, FMUGEN_RETURNED_EARLY = 4, FMUGEN_SUSPENDED = 8,
    FMUGEN_WANTS_INPUTS = 16, FMUGEN_AGAIN = 32, FMUGEN_HAS_NEXT = 64
};

struct fmugen_message {
    unsigned status;
    const char *category, *text;
};

struct fmugen_call {
    uint32_t operation, type, flags;
    const char *function; /* The FMI function, for messages. */
    void *instance;
    struct fmugen_window *window;
    double x[3];
    const uint32_t *references, *knowns;
    size_t n_references, n_knowns;
    void *values, *extra;
    size_t n_values, n_extra;
    uintptr_t state;
    /* Out. They belong to the core, until the instance's next call. */
    const struct fmugen_message *messages;
    size_t n_messages;
};

/* The core's only function, fmugenCall. It returns a status. */
typedef unsigned fmugen_entry_point(struct fmugen_call *);

/* The core's variable fmugen_lineage, on systems that can fork. It outlasts every front. */
struct fmugen_lineage {
    int forked;      /* This process is a child, in which the core's threads are gone. */
    void *successor; /* The copy of the core that the child has loaded. */
};

#endif
