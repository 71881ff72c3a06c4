/* A C host that measures the boundary of an FMU. Times are the process's CPU times.

   step empty LIBRARY                                  one empty call into Go
   step lag FMU... STEPS STEPS_PER_SAMPLE              a set, a step and a get, with a new input in each step
   step instances FMU... COUNT                         the same for many instances at once
   step states LIBRARY TOKEN RESOURCES OUTPUT [memcpy] a save and a restore, or two copies of as many bytes

   FMU... is LIBRARY TOKEN RESOURCES, and the value references of period, tau, u and y. */
#include <time.h>

#include "../../test/hosts/host.h"

static double now(void)
{
    struct timespec t;
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &t);
    return (double)t.tv_sec + 1e-9 * (double)t.tv_nsec;
}

static long resident_kilobytes(void)
{
    long pages = 0;
    FILE *file = fopen("/proc/self/statm", "r");
    CHECK(file && fscanf(file, "%*d %ld", &pages) == 1);
    fclose(file);
    return pages * sysconf(_SC_PAGESIZE) / 1024;
}

/* The caller may add to the line. */
static void report(double checksum, long operations, double seconds)
{
    printf("RESULT checksum=%.12g ops=%ld ns_per_op=%.2f", checksum, operations, seconds * 1e9 / (double)operations);
}

static void call_empty(const char *path)
{
    enum { CALLS = 1000000 };
    void (*empty)(void) = (void (*)(void))find_symbol(open_library(path), "empty");
    empty();
    double began = now();
    for (int i = 0; i < CALLS; i++)
        empty();
    report(0, CALLS, now() - began);
}

struct lag {
    struct fmu fmu;
    fmi3ValueReference u, y;
};

/* Steps take 1 ms, and the time constant is 100 samples. */
static void start_lag(struct lag *lag, char **words, long steps_per_sample)
{
    load(&lag->fmu, words[0], words[1]);
    instantiate(&lag->fmu, words[2], false, false);
    fmi3ValueReference parameters[] = {atoi(words[3]), atoi(words[4])};
    double values[] = {1e-3 * (double)steps_per_sample, 0.1 * (double)steps_per_sample};
    CHECK(FMI(&lag->fmu, fmi3SetFloat64, parameters, 2, values, 2) == fmi3OK);
    initialize(&lag->fmu);
    lag->u = atoi(words[5]);
    lag->y = atoi(words[6]);
}

static double set_step_get(struct lag *lag, long from, long to)
{
    fmi3SetFloat64TYPE *set_values = FUNCTION(&lag->fmu, fmi3SetFloat64);
    fmi3GetFloat64TYPE *get_values = FUNCTION(&lag->fmu, fmi3GetFloat64);
    fmi3DoStepTYPE *do_step = FUNCTION(&lag->fmu, fmi3DoStep);
    fmi3Instance instance = lag->fmu.instance;
    double y = 0, reached;
    bool event, terminate, early;
    for (long i = from; i < to; i++) {
        double u = (double)(i & 1);
        CHECK(set_values(instance, &lag->u, 1, &u, 1) == fmi3OK);
        CHECK(do_step(instance, (double)i * 1e-3, 1e-3, true, &event, &terminate, &early, &reached) == fmi3OK);
        CHECK(get_values(instance, &lag->y, 1, &y, 1) == fmi3OK);
    }
    return y;
}

/* The first tenth of the steps is not timed. */
static void run_lag(char **words, long steps, long steps_per_sample)
{
    struct lag lag;
    start_lag(&lag, words, steps_per_sample);
    set_step_get(&lag, 0, steps / 10);
    long early = resident_kilobytes();
    double began = now(), y = set_step_get(&lag, steps / 10, steps);
    report(y, steps - steps / 10, now() - began);
    printf(" early_kb=%ld kb=%ld", early, resident_kilobytes());
}

static void run_instances(char **words, long count)
{
    struct lag *lags = calloc((size_t)count, sizeof *lags);
    CHECK(lags);
    double began = now(), sum = 0;
    for (long i = 0; i < count; i++)
        start_lag(&lags[i], words, 1);
    for (long i = 0; i < count; i++)
        sum += set_step_get(&lags[i], 0, 100);
    report(sum / (double)count, count, now() - began);
    printf(" kb=%ld", resident_kilobytes());
}

/* Two states of different times take turns, so that each call has all values to change. */
static void save_and_restore(const char *path, const char *token, fmi3ValueReference output, bool by_memcpy)
{
    enum { ROUNDS = 5000 };
    struct fmu fmu;
    start(&fmu, path, token);
    fmi3GetFMUStateTYPE *save = FUNCTION(&fmu, fmi3GetFMUState);
    fmi3SetFMUStateTYPE *restore = FUNCTION(&fmu, fmi3SetFMUState);
    fmi3FMUState states[2] = {NULL, NULL};
    for (int i = 0; i < 2; i++)
        CHECK(step(&fmu, i, 1) == fmi3OK && save(fmu.instance, &states[i]) == fmi3OK);
    size_t size;
    CHECK(FMI(&fmu, fmi3SerializedFMUStateSize, states[1], &size) == fmi3OK);
    char *live = malloc(size), *copies[] = {malloc(size), malloc(size)};
    CHECK(live && copies[0] && copies[1]);
    CHECK(FMI(&fmu, fmi3SerializeFMUState, states[1], (fmi3Byte *)live, size) == fmi3OK);
    void *(*volatile copy)(void *, const void *, size_t) = memcpy;
    for (int i = 0; i < 2; i++)
        copy(copies[i], live, size);
    double began = now();
    for (int i = 0; i < ROUNDS; i++) {
        if (by_memcpy) {
            copy(live, copies[i & 1], size);
            copy(copies[i & 1], live, size);
        } else {
            CHECK(restore(fmu.instance, states[i & 1]) == fmi3OK && save(fmu.instance, &states[i & 1]) == fmi3OK);
        }
    }
    double seconds = now() - began;
    CHECK(restore(fmu.instance, states[0]) == fmi3OK && step(&fmu, 1, 0.5) == fmi3OK);
    report(get(&fmu, output), ROUNDS, seconds);
    printf(" bytes=%zu", size);
}

int main(int argc, char **argv)
{
    if (argc == 3 && strcmp(argv[1], "empty") == 0) {
        call_empty(argv[2]);
    } else if (argc == 11 && strcmp(argv[1], "lag") == 0) {
        run_lag(argv + 2, atol(argv[9]), atol(argv[10]));
    } else if (argc == 10 && strcmp(argv[1], "instances") == 0) {
        run_instances(argv + 2, atol(argv[9]));
    } else {
        CHECK(argc >= 6 && strcmp(argv[1], "states") == 0);
        save_and_restore(argv[2], argv[3], atoi(argv[5]), argc == 7);
    }
    puts("");
    fflush(stdout);
    _exit(0); /* PythonFMU3 does not survive the end of a process that is not Python's. */
}
