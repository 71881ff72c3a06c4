/* The 34 functions of FMI 2.0 Co-Simulation. The standard's enumerations are written as unsigned. */
#include <stdlib.h>

#include "lull.h"
#include "states.h"
#include "window.h"

typedef void log_callback(void *environment, const char *name, unsigned status, const char *category,
                          const char *format, ...);

#ifndef fmi2FunctionTypes_h /* A test compiles this file after the standard's header. */
typedef struct {
    log_callback *logger;
    any_callback *allocateMemory, *freeMemory, *stepFinished;
    void *componentEnvironment;
} fmi2CallbackFunctions;
#endif

enum { CO_SIMULATION = 1, LAST_SUCCESSFUL_TIME = 2, TERMINATED = 3 };

/* The text is the format, with each % doubled, since some importers show a format without its arguments. */
void log_message(const struct importer *importer, unsigned status, const char *category, const char *text)
{
    char *format = importer->log ? malloc(2 * strlen(text) + 1) : NULL, *end = format;
    if (!format)
        return;
    do {
        if (*text == '%')
            *end++ = '%';
    } while ((*end++ = *text++));
    ((log_callback *)importer->log)(importer->environment, importer->name, status, category, format);
    free(format);
}

EXPORT const char *fmi2GetVersion(void) { return "2.0"; }
EXPORT const char *fmi2GetTypesPlatform(void) { return "default"; }

EXPORT void *fmi2Instantiate(const char *name, unsigned kind, const char *token, const char *resources,
                             const fmi2CallbackFunctions *callbacks, int visible, int logging)
{
    (void)visible;
    if (!callbacks)
        return NULL;
    struct importer importer = {callbacks->componentEnvironment, (any_callback *)callbacks->logger, NULL, (char *)name, false};
    if (kind != CO_SIMULATION && name) {
        log_message(&importer, FMUGEN_ERROR, "logStatusError", "fmi2Instantiate: this FMU is for Co-Simulation");
        return NULL;
    }
    return instantiate(importer, &(struct fmugen_call){.function = __func__, .flags = logging != 0,
                                                       .values = (void *)token, .extra = (void *)resources});
}

EXPORT void fmi2FreeInstance(void *handle) { free_instance(handle, __func__); }

EXPORT unsigned fmi2SetDebugLogging(void *handle, int on, size_t n_categories, const char *const categories[])
{
    return CALL(handle, .operation = FMUGEN_SET_LOGGING, .flags = on != 0, .values = (void *)categories,
                .n_values = n_categories);
}

EXPORT unsigned fmi2SetupExperiment(void *handle, int has_tolerance, double tolerance, double start, int has_stop, double stop)
{
    return setup_experiment(handle, __func__, has_tolerance, tolerance, start, has_stop, stop);
}

EXPORT unsigned fmi2EnterInitializationMode(void *handle) { return CALL(handle, .operation = FMUGEN_ENTER_INITIALIZATION); }
EXPORT unsigned fmi2ExitInitializationMode(void *handle) { return CALL(handle, .operation = FMUGEN_EXIT_INITIALIZATION); }
EXPORT unsigned fmi2Terminate(void *handle) { return CALL(handle, .operation = FMUGEN_TERMINATE); }
EXPORT unsigned fmi2Reset(void *handle) { return CALL(handle, .operation = FMUGEN_RESET); }

/* A model that asks to end discards the step; the importer then asks for the status. */
EXPORT unsigned fmi2DoStep(void *handle, double point, double size, int no_rollback)
{
    (void)no_rollback;
    if (step_in_lull(handle, point, size, &(double){0}))
        return FMUGEN_OK;
    struct fmugen_call call;
    prepare_step(&call, __func__, point, size);
    unsigned status = invoke(handle, &call);
    return status == FMUGEN_OK && call.flags & FMUGEN_STOPPING ? FMUGEN_DISCARD : status;
}

#define REFERENCES void *handle, const unsigned references[], size_t n_references

#define NUMBER_FUNCTIONS(NAME, TYPE, CTYPE)                                                                           \
    TRANSFER_FUNCTION(fmi2Get##NAME, FMUGEN_GET, TYPE, CTYPE, (REFERENCES, CTYPE values[]), n_references)             \
    TRANSFER_FUNCTION(fmi2Set##NAME, FMUGEN_SET, TYPE, const CTYPE, (REFERENCES, const CTYPE values[]), n_references)

NUMBER_FUNCTIONS(Real, FMUGEN_FLOAT64, double)
NUMBER_FUNCTIONS(Integer, FMUGEN_INT32, int)
NUMBER_FUNCTIONS(Boolean, FMUGEN_BOOLEAN, int)

EXPORT unsigned fmi2GetString(REFERENCES, const char *values[])
{
    return TRANSFER_IN_CORE(FMUGEN_GET, FMUGEN_STRING, n_references, NULL);
}

EXPORT unsigned fmi2SetString(REFERENCES, const char *const values[])
{
    return TRANSFER_IN_CORE(FMUGEN_SET, FMUGEN_STRING, n_references, NULL);
}

EXPORT unsigned fmi2GetRealOutputDerivatives(REFERENCES, const int orders[], double values[])
{
    return TRANSFER_IN_CORE(FMUGEN_OUTPUT_DERIVATIVES, 0, n_references, orders);
}

EXPORT unsigned fmi2GetDirectionalDerivative(REFERENCES, const unsigned knowns[], size_t n_knowns, const double seed[],
                                             double values[])
{
    return CALL(handle, .operation = FMUGEN_DERIVATIVE, .references = references, .n_references = n_references,
                .knowns = knowns, .n_knowns = n_knowns, .extra = (void *)seed, .n_extra = n_knowns, .values = values,
                .n_values = n_references);
}

STATE_FUNCTIONS(char, fmi2GetFMUstate, fmi2SetFMUstate, fmi2FreeFMUstate, fmi2SerializedFMUstateSize,
                fmi2SerializeFMUstate, fmi2DeSerializeFMUstate)

/* The standard has Discard stand for a status that is not available. */
static unsigned ask_status(void *handle, struct fmugen_call *call, bool available, const void *value)
{
    call->operation = value ? FMUGEN_STATUS : FMUGEN_REFUSE;
    call->values = "value is NULL";
    unsigned status = invoke(handle, call);
    return status == FMUGEN_OK && !available ? FMUGEN_DISCARD : status;
}

EXPORT unsigned fmi2GetRealStatus(void *handle, unsigned kind, double *value)
{
    struct fmugen_call call = {.function = __func__};
    unsigned status = ask_status(handle, &call, kind == LAST_SUCCESSFUL_TIME, value);
    if (status == FMUGEN_OK)
        *value = call.x[0];
    return status;
}

EXPORT unsigned fmi2GetBooleanStatus(void *handle, unsigned kind, int *value)
{
    struct fmugen_call call = {.function = __func__};
    unsigned status = ask_status(handle, &call, kind == TERMINATED, value);
    if (status == FMUGEN_OK)
        *value = (call.flags & FMUGEN_STOPPING) != 0;
    return status;
}

#pragma GCC diagnostic ignored "-Wunused-parameter"

#define NO_STATUS(NAME, CTYPE)                                                                                        \
    EXPORT unsigned NAME(void *handle, unsigned kind, CTYPE *value)                                                   \
    {                                                                                                                 \
        return ask_status(handle, &(struct fmugen_call){.function = __func__}, false, value);                         \
    }

NO_STATUS(fmi2GetStatus, unsigned)
NO_STATUS(fmi2GetIntegerStatus, int)
NO_STATUS(fmi2GetStringStatus, const char *)

EXPORT unsigned fmi2CancelStep(void *handle) { return REFUSE(handle, "no step is pending, as steps never run asynchronously"); }

EXPORT unsigned fmi2SetRealInputDerivatives(REFERENCES, const int orders[], const double values[])
{
    return REFUSE(handle, "canInterpolateInputs is false");
}
