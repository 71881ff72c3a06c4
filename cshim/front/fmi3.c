/* The FMI 3.0 functions that a Co-Simulation FMU serves. The standard's enumerations are written as unsigned. */
#include "lull.h"
#include "states.h"
#include "window.h"

typedef void log_callback(void *environment, unsigned status, const char *category, const char *message);
typedef void intermediate_callback(void *environment, double time, bool set_requested, bool get_allowed,
                                   bool step_finished, bool can_return_early, bool *return_early, double *return_at);

void log_message(const struct importer *importer, unsigned status, const char *category, const char *text)
{
    if (importer->log)
        ((log_callback *)importer->log)(importer->environment, status, category, text);
}

EXPORT const char *fmi3GetVersion(void) { return "3.0"; }

EXPORT void *fmi3InstantiateCoSimulation(const char *name, const char *token, const char *resources, bool visible,
                                         bool logging, bool event_mode, bool early_return, const uint32_t required[],
                                         size_t n_required, void *environment, log_callback *log,
                                         intermediate_callback *intermediate)
{
    (void)visible;
    struct importer importer = {environment, (any_callback *)log, (any_callback *)intermediate, (char *)name, early_return};
    uint32_t flags = logging * FMUGEN_ON | event_mode * FMUGEN_EVENT_MODE | early_return * FMUGEN_EARLY_RETURN |
                     (intermediate != NULL) * FMUGEN_INTERMEDIATE;
    return instantiate(importer, &(struct fmugen_call){.function = __func__, .flags = flags, .values = (void *)token,
                                                       .extra = (void *)resources, .references = required,
                                                       .n_references = n_required});
}

EXPORT void fmi3FreeInstance(void *handle) { free_instance(handle, __func__); }

EXPORT unsigned fmi3SetDebugLogging(void *handle, bool on, size_t n_categories, const char *const categories[])
{
    return CALL(handle, .operation = FMUGEN_SET_LOGGING, .flags = on, .values = (void *)categories, .n_values = n_categories);
}

EXPORT unsigned fmi3EnterInitializationMode(void *handle, bool has_tolerance, double tolerance, double start,
                                            bool has_stop, double stop)
{
    unsigned status = setup_experiment(handle, __func__, has_tolerance, tolerance, start, has_stop, stop);
    return status == FMUGEN_OK ? CALL(handle, .operation = FMUGEN_ENTER_INITIALIZATION) : status;
}

EXPORT unsigned fmi3ExitInitializationMode(void *handle) { return CALL(handle, .operation = FMUGEN_EXIT_INITIALIZATION); }
EXPORT unsigned fmi3EnterConfigurationMode(void *handle) { return CALL(handle, .operation = FMUGEN_ENTER_CONFIGURATION); }
EXPORT unsigned fmi3ExitConfigurationMode(void *handle) { return CALL(handle, .operation = FMUGEN_EXIT_CONFIGURATION); }
EXPORT unsigned fmi3EnterEventMode(void *handle) { return CALL(handle, .operation = FMUGEN_ENTER_EVENT_MODE); }
EXPORT unsigned fmi3EnterStepMode(void *handle) { return CALL(handle, .operation = FMUGEN_ENTER_STEP_MODE); }
EXPORT unsigned fmi3EvaluateDiscreteStates(void *handle) { return CALL(handle, .operation = FMUGEN_EVALUATE); }
EXPORT unsigned fmi3Terminate(void *handle) { return CALL(handle, .operation = FMUGEN_TERMINATE); }
EXPORT unsigned fmi3Reset(void *handle) { return CALL(handle, .operation = FMUGEN_RESET); }

/* The core returns for each intermediate update, so that the importer's code never runs on top of Go's. */
static unsigned update_intermediately(void *handle, struct fmugen_call *call)
{
    struct instance *instance = find_instance(handle);
    if (!instance)
        return FMUGEN_ERROR;
    bool return_early = false;
    double return_at = call->x[0];
    instance->suspended = true;
    ((intermediate_callback *)instance->importer.intermediate)(instance->importer.environment, call->x[0],
                                                               call->flags & FMUGEN_WANTS_INPUTS, true, true,
                                                               instance->importer.early_return_allowed, &return_early,
                                                               &return_at);
    instance->suspended = false;
    *call = (struct fmugen_call){.operation = FMUGEN_RESUME_STEP, .function = call->function, .flags = return_early,
                                 .x = {return_at}};
    return invoke(handle, call);
}

OUT_OF_LINE unsigned step_in_core(void *handle, double point, double size, bool *event_needed, bool *terminate,
                                  bool *returned_early, double *reached)
{
    static const char function[] = "fmi3DoStep";
    if (!event_needed || !terminate || !returned_early || !reached)
        return invoke(handle, &(struct fmugen_call){.operation = FMUGEN_REFUSE, .function = function,
                                                    .values = "a pointer for a result is NULL"});
    struct fmugen_call call;
    prepare_step(&call, function, point, size);
    unsigned status = invoke(handle, &call);
    while (status == FMUGEN_OK && call.flags & FMUGEN_SUSPENDED)
        status = update_intermediately(handle, &call);
    uint32_t progress = status == FMUGEN_OK ? call.flags : 0;
    *event_needed = progress & FMUGEN_EVENT_NEEDED;
    *terminate = progress & FMUGEN_STOPPING;
    *returned_early = progress & FMUGEN_RETURNED_EARLY;
    *reached = call.x[0];
    return status;
}

EXPORT unsigned fmi3DoStep(void *handle, double point, double size, bool no_rollback, bool *event_needed,
                           bool *terminate, bool *returned_early, double *reached)
{
    (void)no_rollback;
    if (!event_needed || !terminate || !returned_early || !reached || !step_in_lull(handle, point, size, reached))
        return step_in_core(handle, point, size, event_needed, terminate, returned_early, reached);
    *event_needed = *terminate = *returned_early = false;
    return FMUGEN_OK;
}

EXPORT unsigned fmi3UpdateDiscreteStates(void *handle, bool *again, bool *terminate, bool *nominals_changed,
                                         bool *states_changed, bool *has_next, double *next)
{
    if (!again || !terminate || !nominals_changed || !states_changed || !has_next || !next)
        return REFUSE(handle, "a pointer for a result is NULL");
    struct fmugen_call call = {.operation = FMUGEN_UPDATE, .function = __func__};
    unsigned status = invoke(handle, &call);
    *again = call.flags & FMUGEN_AGAIN;
    *terminate = call.flags & FMUGEN_STOPPING;
    *nominals_changed = *states_changed = false;
    *has_next = call.flags & FMUGEN_HAS_NEXT;
    *next = call.x[0];
    return status;
}

#define REFERENCES void *handle, const uint32_t references[], size_t n_references

#define NUMBER_FUNCTIONS(NAME, TYPE, CTYPE)                                                                           \
    TRANSFER_FUNCTION(fmi3Get##NAME, FMUGEN_GET, TYPE, CTYPE, (REFERENCES, CTYPE values[], size_t n), n)              \
    TRANSFER_FUNCTION(fmi3Set##NAME, FMUGEN_SET, TYPE, const CTYPE, (REFERENCES, const CTYPE values[], size_t n), n)

NUMBER_FUNCTIONS(Float32, FMUGEN_FLOAT32, float)
NUMBER_FUNCTIONS(Float64, FMUGEN_FLOAT64, double)
NUMBER_FUNCTIONS(Int8, FMUGEN_INT8, int8_t)
NUMBER_FUNCTIONS(UInt8, FMUGEN_UINT8, uint8_t)
NUMBER_FUNCTIONS(Int16, FMUGEN_INT16, int16_t)
NUMBER_FUNCTIONS(UInt16, FMUGEN_UINT16, uint16_t)
NUMBER_FUNCTIONS(Int32, FMUGEN_INT32, int32_t)
NUMBER_FUNCTIONS(UInt32, FMUGEN_UINT32, uint32_t)
NUMBER_FUNCTIONS(Int64, FMUGEN_INT64, int64_t)
NUMBER_FUNCTIONS(UInt64, FMUGEN_UINT64, uint64_t)
NUMBER_FUNCTIONS(Boolean, FMUGEN_BOOLEAN, bool)

EXPORT unsigned fmi3GetString(REFERENCES, const char *values[], size_t n)
{
    return TRANSFER_IN_CORE(FMUGEN_GET, FMUGEN_STRING, n, NULL);
}

EXPORT unsigned fmi3SetString(REFERENCES, const char *const values[], size_t n)
{
    return TRANSFER_IN_CORE(FMUGEN_SET, FMUGEN_STRING, n, NULL);
}

EXPORT unsigned fmi3GetBinary(REFERENCES, size_t sizes[], const uint8_t *values[], size_t n)
{
    return TRANSFER_IN_CORE(FMUGEN_GET, FMUGEN_BINARY, n, sizes);
}

EXPORT unsigned fmi3SetBinary(REFERENCES, const size_t sizes[], const uint8_t *const values[], size_t n)
{
    return TRANSFER_IN_CORE(FMUGEN_SET, FMUGEN_BINARY, n, sizes);
}

EXPORT unsigned fmi3GetClock(REFERENCES, bool values[])
{
    return TRANSFER_IN_CORE(FMUGEN_GET, FMUGEN_CLOCK, n_references, NULL);
}

EXPORT unsigned fmi3SetClock(REFERENCES, const bool values[])
{
    return TRANSFER_IN_CORE(FMUGEN_SET, FMUGEN_CLOCK, n_references, NULL);
}

EXPORT unsigned fmi3GetIntervalDecimal(REFERENCES, double values[], unsigned qualifiers[])
{
    return TRANSFER_IN_CORE(FMUGEN_GET_INTERVAL, 0, 0, qualifiers);
}

EXPORT unsigned fmi3GetShiftDecimal(REFERENCES, double values[]) { return TRANSFER_IN_CORE(FMUGEN_GET_SHIFT, 0, 0, NULL); }

EXPORT unsigned fmi3SetIntervalDecimal(REFERENCES, const double values[])
{
    return TRANSFER_IN_CORE(FMUGEN_SET_INTERVAL, 0, 0, NULL);
}

EXPORT unsigned fmi3SetShiftDecimal(REFERENCES, const double values[])
{
    return TRANSFER_IN_CORE(FMUGEN_SET_SHIFT, 0, 0, NULL);
}

EXPORT unsigned fmi3GetOutputDerivatives(REFERENCES, const int32_t orders[], double values[], size_t n)
{
    return TRANSFER_IN_CORE(FMUGEN_OUTPUT_DERIVATIVES, 0, n, orders);
}

#define DERIVATIVE_FUNCTION(NAME, ADJOINT)                                                                            \
    EXPORT unsigned NAME(REFERENCES, const uint32_t knowns[], size_t n_knowns, const double seed[], size_t n_seed,    \
                         double values[], size_t n)                                                                   \
    {                                                                                                                 \
        return CALL(handle, .operation = FMUGEN_DERIVATIVE, .flags = ADJOINT, .references = references,               \
                    .n_references = n_references, .knowns = knowns, .n_knowns = n_knowns, .extra = (void *)seed,      \
                    .n_extra = n_seed, .values = values, .n_values = n);                                              \
    }

DERIVATIVE_FUNCTION(fmi3GetDirectionalDerivative, 0)
DERIVATIVE_FUNCTION(fmi3GetAdjointDerivative, FMUGEN_ON)

STATE_FUNCTIONS(uint8_t, fmi3GetFMUState, fmi3SetFMUState, fmi3FreeFMUState, fmi3SerializedFMUStateSize,
                fmi3SerializeFMUState, fmi3DeserializeFMUState)
