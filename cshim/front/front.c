/* The life of an instance, and the one way into the core. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "float_mode.h"
#include "front.h"

static void log_error(const struct importer *importer, const char *function, const char *reason)
{
    char text[1024], *end = text + snprintf(text, 100, "%s: ", function);
    for (; *reason && end < text + sizeof text - 2; reason++) {
        /* The system's messages may be in any encoding, and # is special. */
        *end++ = *reason & 0x80 ? '?' : *reason;
        if (*reason == '#')
            *end++ = '#';
    }
    *end = '\0';
    log_message(importer, FMUGEN_ERROR, "logStatusError", text);
}

static __attribute__((noinline)) void log_messages(const struct instance *instance, const struct fmugen_call *call)
{
    for (size_t i = 0; i < call->n_messages; i++)
        log_message(&instance->importer, call->messages[i].status, call->messages[i].category, call->messages[i].text);
}

/* The caller has made the instance busy. */
static inline unsigned call_core(struct instance *instance, struct fmugen_call *call)
{
    if (instance->core.lineage->forked) {
        log_error(&instance->importer, call->function,
                  "this instance was made before the process forked, and works only in the parent; make a new one");
        return FMUGEN_ERROR;
    }
    call->instance = instance->in_core;
    float_mode host = enter_default_float_mode();
    unsigned status = instance->core.call(call);
    restore_float_mode(host);
    if (call->n_messages)
        log_messages(instance, call);
    return status;
}

/* Fails if the call comes from the log callback, or while another thread is in the same instance. */
static inline struct instance *acquire(void *handle)
{
    struct instance *instance = find_instance(handle);
    if (!instance || __atomic_exchange_n(&instance->busy, true, __ATOMIC_ACQUIRE))
        return NULL;
    return instance;
}

static void release(struct instance *instance) { __atomic_store_n(&instance->busy, false, __ATOMIC_RELEASE); }

unsigned invoke(void *handle, struct fmugen_call *call)
{
    struct instance *instance = acquire(handle);
    if (!instance)
        return FMUGEN_ERROR;
    unsigned status = call_core(instance, call);
    release(instance);
    return status;
}

static void destroy(struct instance *instance, const char *function)
{
    if (!instance->core.lineage->forked) {
        call_core(instance, &(struct fmugen_call){.operation = FMUGEN_CLOSE, .function = function});
        call_core(instance, &(struct fmugen_call){.operation = FMUGEN_FREE, .function = function});
    }
    free(instance->importer.name);
    release_instance(instance);
}

void *instantiate(struct importer importer, struct fmugen_call *call)
{
    char error[900] = "there is no memory for another instance";
    if (!importer.name || !call->values) {
        importer.name = "";
        log_error(&importer, call->function, "the instance's name or the token is NULL");
        return NULL;
    }
    static unsigned long loading;
    struct core core;
    float_mode host = enter_default_float_mode(); /* The core's threads inherit it. */
    lock(&loading); /* Or a second thread might take what the first has yet to put back for the host's setting. */
    bool loaded = load_core(&core, error, sizeof error);
    unlock(&loading);
    restore_float_mode(host);

    char *name = loaded ? malloc(strlen(importer.name) + 1) : NULL;
    struct instance *instance = name ? claim_instance() : NULL;
    if (!instance) {
        free(name);
        log_error(&importer, call->function, error);
        return NULL;
    }
    importer.name = strcpy(name, importer.name);
    instance->importer = importer;
    instance->core = core;
    instance->in_core = NULL;
    instance->suspended = false;
    call->operation = FMUGEN_INSTANTIATE;
    unsigned status = call_core(instance, call);
    instance->in_core = call->instance;
    instance->window = call->window;
    if (status != FMUGEN_OK) {
        destroy(instance, call->function);
        return NULL;
    }
    release(instance);
    return (void *)instance->handle;
}

void free_instance(void *handle, const char *function)
{
    struct instance *instance = acquire(handle);
    if (instance && instance->suspended) {
        log_error(&instance->importer, function, "an instance cannot be freed from its own callback");
        release(instance);
    } else if (instance) {
        destroy(instance, function);
    }
}

unsigned setup_experiment(void *handle, const char *function, bool has_tolerance, double tolerance, double start,
                          bool has_stop, double stop)
{
    return invoke(handle, &(struct fmugen_call){.operation = FMUGEN_SETUP_EXPERIMENT, .function = function,
                                                .x = {start, has_stop ? stop : INFINITY, has_tolerance ? tolerance : 0}});
}
