/* usage: random_calls LIBRARY TOKEN RESOURCES SEED CALLS < VARIABLES
   Makes random calls, many with bad arguments, and follows the standard's state machine on its own.
   Each legal call must succeed; each illegal one must give fmi3Error and a message.
   A line of VARIABLES has a variable's type, causality, variability and number of elements. */
#include <math.h>

#include "host.h"

enum { INSTANTIATED = 1, CONFIGURATION = 2, INITIALIZATION = 4, EVENT = 8, STEP = 16, RECONFIGURATION = 32, TERMINATED = 64 };
enum { MAX_VARIABLES = 100, MAX_ELEMENTS = 64 };

static struct variable {
    char type[16], causality[24], variability[16];
    size_t count;
} variables[MAX_VARIABLES];
static unsigned n_variables;
static bool has_structural, has_tunable_structural;

static struct fmu fmu;
static bool event_mode_used;
static struct position {
    int mode;
    double time;
} now, saved_at;
static fmi3FMUState saved, freed;
static long legal_calls, illegal_calls;

static unsigned choose(unsigned n) { return (unsigned)random() % n; }
static bool rarely(void) { return choose(25) == 0; }
static bool is(const char *a, const char *b) { return strcmp(a, b) == 0; }

/* Returns whether the call was legal. */
static bool judge(const char *call, bool legal, fmi3Status status)
{
    if (status != (legal ? fmi3OK : fmi3Error) || (fmu.errors_logged > 0) == legal) {
        fprintf(stderr, "call %ld, %s in mode %d: legal %d, status %d, %d errors logged\n", legal_calls + illegal_calls, call,
                now.mode, legal, status, fmu.errors_logged);
        exit(1);
    }
    fmu.errors_logged = 0;
    ++*(legal ? &legal_calls : &illegal_calls);
    if (!legal)
        now.mode = TERMINATED;
    return legal;
}

#define TRY(legal, name, ...) (fmu.quiet = !(legal), judge(#name, !fmu.quiet, FMI(&fmu, name, ##__VA_ARGS__)))
#define IN(modes) ((now.mode & (modes)) != 0)

static int modes_to_set(const struct variable *v)
{
    bool tunable = is(v->variability, "tunable");
    if (is(v->causality, "structuralParameter"))
        return INSTANTIATED | CONFIGURATION | (tunable ? RECONFIGURATION : 0);
    if (is(v->causality, "input") || (is(v->causality, "parameter") && tunable))
        return INSTANTIATED | INITIALIZATION | EVENT | STEP;
    return is(v->causality, "parameter") ? INSTANTIATED | INITIALIZATION : 0;
}

/* Gets a variable and sets it to the same value, so that no limit is in the way; a float input gets a new one. */
static void get_or_set(void)
{
    static const char *types[] = {"Float32", "Float64", "Int8",  "UInt8",  "Int16",   "UInt16", "Int32",
                                  "UInt32",  "Int64",   "UInt64", "Boolean", "String", "Binary"};
    fmi3ValueReference reference = choose(n_variables) + 1;
    const struct variable *v = &variables[reference - 1];
    const char *own_type = is(v->type, "Enumeration") ? "Int64" : v->type;
    /* Exactly as large as needed, so that the sanitizer sees one element too many. */
    size_t width = strstr(own_type, "32") ? 4 : strstr(own_type, "16") ? 2 : strchr(own_type, '8') || is(own_type, "Boolean") ? 1 : 8;
    void *values = calloc(v->count, width);
    size_t sizes[MAX_ELEMENTS] = {0};
    for (int setting = 0; setting < 2; setting++) {
        const char *type = rarely() ? types[choose(13)] : own_type;
        fmi3ValueReference wrong[] = {0, n_variables + 1, 0xFFFFFFFF}, *references = rarely() ? NULL : rarely() ? &wrong[choose(3)] : &reference;
        size_t n = rarely() ? (size_t[]){0, v->count + 1, SIZE_MAX}[choose(3)] : v->count, n_references = rarely() ? SIZE_MAX : 1;
        void *buffer = rarely() ? NULL : values;
        bool legal = is(type, own_type) && references == &reference && n_references == 1 && n == v->count && buffer &&
                     (!setting || IN(modes_to_set(v)));
        if (setting && is(own_type, "Float64") && is(v->causality, "input"))
            *(double *)values = choose(100) / 100.0;
        char name[32];
        snprintf(name, sizeof name, "fmi3%s%s", setting ? "Set" : "Get", type);
        void *function = dlsym(fmu.library, name);
        fmu.quiet = !legal;
        fmi3Status status = is(type, "Binary")
                                ? ((fmi3GetBinaryTYPE *)function)(fmu.instance, references, n_references, sizes, buffer, n)
                                : ((fmi3GetInt8TYPE *)function)(fmu.instance, references, n_references, buffer, n);
        if (!judge(name, legal, status) || (!IN(modes_to_set(v)) && !rarely()))
            break;
    }
    free(values);
}

static void do_step(void)
{
    bool event, terminate, early, bad_size = rarely(), bad_point = rarely(), no_result = rarely();
    double size = bad_size ? (double[]){0, -1, NAN, INFINITY}[choose(4)] : (1 + choose(100)) / 1000.0, reached = -1;
    double point = bad_point ? (double[]){now.time + 1, NAN, -INFINITY}[choose(3)] : now.time;
    bool legal = IN(STEP) && !bad_size && !bad_point && !no_result;
    if (TRY(legal, fmi3DoStep, point, size, false, &event, &terminate, &early, no_result ? NULL : &reached)) {
        CHECK(!terminate && (event_mode_used || !event) && reached >= now.time && (early || reached == point + size));
        now.time = reached;
    }
}

static void change_mode(unsigned which)
{
    bool flags[5], bad = rarely();
    double next;
    if (which == 0 && TRY(IN(INSTANTIATED) && !bad, fmi3EnterInitializationMode, true, bad ? -1 : 1e-6, 0, false, 0))
        now = (struct position){INITIALIZATION, 0};
    if (which == 1 && TRY(IN(INITIALIZATION), fmi3ExitInitializationMode))
        now.mode = event_mode_used ? EVENT : STEP;
    if (which == 2 && TRY(IN(EVENT), fmi3EnterStepMode))
        now.mode = STEP;
    if (which == 3 && TRY(IN(STEP) && event_mode_used, fmi3EnterEventMode))
        now.mode = EVENT;
    if (which == 4)
        TRY(IN(EVENT) && !bad, fmi3UpdateDiscreteStates, &flags[0], &flags[1], &flags[2], &flags[3], &flags[4], bad ? NULL : &next);
    if (which == 5 && TRY((IN(INSTANTIATED) && has_structural) || (IN(STEP) && has_tunable_structural), fmi3EnterConfigurationMode))
        now.mode = IN(STEP) ? RECONFIGURATION : CONFIGURATION;
    if (which == 6 && TRY(IN(CONFIGURATION | RECONFIGURATION), fmi3ExitConfigurationMode))
        now.mode = IN(CONFIGURATION) ? INSTANTIATED : STEP;
    if (which == 7 && TRY(IN(EVENT | STEP), fmi3Terminate))
        now.mode = TERMINATED;
    if (which == 8 && TRY(true, fmi3Reset))
        now = (struct position){INSTANTIATED, 0};
}

static void serialize_and_back(void)
{
    size_t size = 0;
    if (!TRY(saved != NULL, fmi3SerializedFMUStateSize, saved, &size))
        return;
    fmi3Byte *bytes = malloc(size);
    bool too_small = rarely(), damaged = choose(4) == 0;
    if (TRY(!too_small, fmi3SerializeFMUState, saved, bytes, size - too_small)) {
        size_t length = damaged && choose(2) ? choose((unsigned)size) : size;
        if (damaged && length == size)
            bytes[choose((unsigned)size)] ^= (fmi3Byte)(1 << choose(8));
        fmi3FMUState copy = NULL;
        if (TRY(!damaged, fmi3DeserializeFMUState, bytes, length, &copy)) {
            freed = saved;
            TRY(true, fmi3FreeFMUState, &saved);
            CHECK(saved == NULL);
            saved = copy;
        }
    }
    free(bytes);
}

static void use_states(unsigned which)
{
    if (which == 0 && !IN(TERMINATED) && TRY(true, fmi3GetFMUState, &saved))
        saved_at = now;
    if (which == 1 && TRY(saved != NULL, fmi3SetFMUState, saved))
        now = saved_at;
    if (which == 2)
        serialize_and_back();
}

static void call_wrongly(void)
{
    fmi3ValueReference time = 1;
    double x = 0;
    bool flag;
    size_t n;
    fmi3FMUState invented = &x;
    switch (choose(12)) {
    case 0: TRY(false, fmi3SetFMUState, freed); break;
    case 1: TRY(false, fmi3FreeFMUState, &invented); break;
    case 2: TRY(false, fmi3GetFMUState, NULL); break;
    case 3: TRY(false, fmi3SetDebugLogging, true, 1, (fmi3String[]){choose(2) ? "unknown" : NULL}); break;
    case 4: TRY(false, fmi3SetTime, 1); break;
    case 5: TRY(false, fmi3GetClock, &time, 1, &flag); break;
    case 6: TRY(false, fmi3GetShiftDecimal, &time, 1, &x); break;
    case 7: TRY(false, fmi3GetOutputDerivatives, &time, 1, &(int32_t){7}, &x, 1); break;
    case 8: TRY(false, fmi3GetDirectionalDerivative, &time, 1, &time, 1, choose(2) ? &x : NULL, 1, &x, 1); break;
    case 9: TRY(false, fmi3GetAdjointDerivative, NULL, 1, &time, SIZE_MAX, &x, 1, &x, 1); break;
    case 10: TRY(false, fmi3GetNumberOfVariableDependencies, 1, &n); break;
    default: TRY(false, fmi3DeserializeFMUState, NULL, 10, &invented);
    }
}

/* A call from the log callback must be turned away. */
static void reenter(void)
{
    double x;
    CHECK(FMI(&fmu, fmi3Reset) == fmi3Error);
    CHECK(FMI(&fmu, fmi3GetFloat64, &(fmi3ValueReference){1}, 1, &x, 1) == fmi3Error);
    FMI(&fmu, fmi3FreeInstance);
}

static void renew(const char *resources)
{
    fmi3Instance stale = fmu.instance;
    FMI(&fmu, fmi3FreeInstance);
    event_mode_used = choose(2);
    instantiate(&fmu, resources, event_mode_used, choose(2));
    fmu.on_message = reenter;
    now = (struct position){INSTANTIATED, 0};
    freed = saved; /* A state ends with its instance. */
    saved = NULL;
    /* These have no logger to complain to. */
    fmi3Instance invalid[] = {NULL, stale, &stale, (char *)fmu.instance + 1};
    for (int i = 0; i < 4; i++) {
        CHECK(FUNCTION(&fmu, fmi3Reset)(invalid[i]) == fmi3Error);
        FUNCTION(&fmu, fmi3FreeInstance)(invalid[i]);
    }
}

static void act(void)
{
    unsigned dice = choose(100);
    if (dice < 30 && !IN(STEP)) /* The way forward, so that runs get far. */
        change_mode(IN(INSTANTIATED) ? 0 : IN(INITIALIZATION) ? 1 : IN(EVENT) ? 2 + 2 * choose(2) : IN(TERMINATED) ? 8 : 6);
    else if (dice < 30 || dice == 99)
        do_step();
    else if (dice < 75)
        get_or_set();
    else if (dice < 90)
        use_states(choose(3));
    else if (dice < 97)
        change_mode(choose(2) ? choose(9) : 3 + 2 * choose(2));
    else
        call_wrongly();
}

int main(int argc, char **argv)
{
    CHECK(argc == 6);
    for (struct variable *v = variables; scanf("%15s %23s %15s %zu", v->type, v->causality, v->variability, &v->count) == 4; v++) {
        CHECK(++n_variables < MAX_VARIABLES && v->count <= MAX_ELEMENTS);
        has_structural |= is(v->causality, "structuralParameter");
        has_tunable_structural |= is(v->causality, "structuralParameter") && is(v->variability, "tunable");
    }
    srandom((unsigned)atoi(argv[4]));
    load(&fmu, argv[1], argv[2]);
    for (int i = 0; i < atoi(argv[5]); i++) {
        if (i % 300 == 0)
            renew(argv[3]);
        act();
    }
    unload(&fmu);
    printf("%ld %ld\n", legal_calls, illegal_calls);
    return 0;
}
