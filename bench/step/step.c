/* usage: step LAG_LIBRARY TOKEN INPUT OUTPUT, or: step EMPTY_LIBRARY
   Times a set, a step and a get on the lag example, with a new input and one sample in each step; or one empty call into Go. */
#include <time.h>

#include "../../test/hosts/host.h"

enum { ROUNDS = 1000000 };

static double now(void)
{
    struct timespec t;
    clock_gettime(CLOCK_MONOTONIC, &t);
    return (double)t.tv_sec + 1e-9 * (double)t.tv_nsec;
}

static void report(double checksum, double began)
{
    double wall = now() - began;
    printf("RESULT checksum=%.9f ops=%d wall=%.6f ns_per_op=%.2f\n", checksum, ROUNDS, wall, wall * 1e9 / ROUNDS);
}

static void call_empty(const char *path)
{
    void (*empty)(void) = (void (*)(void))find_symbol(open_library(path), "empty");
    empty();
    double began = now();
    for (int i = 0; i < ROUNDS; i++)
        empty();
    report(0, began);
}

static void set_step_get(const char *path, const char *token, fmi3ValueReference input, fmi3ValueReference output)
{
    struct fmu fmu;
    start(&fmu, path, token);
    fmi3SetFloat64TYPE *set_values = FUNCTION(&fmu, fmi3SetFloat64);
    fmi3GetFloat64TYPE *get_values = FUNCTION(&fmu, fmi3GetFloat64);
    fmi3DoStepTYPE *do_step = FUNCTION(&fmu, fmi3DoStep);
    double began = now(), y = 0, reached;
    bool event, terminate, early;
    for (int i = 0; i < ROUNDS; i++) {
        double u = i & 1;
        CHECK(set_values(fmu.instance, &input, 1, &u, 1) == fmi3OK);
        CHECK(do_step(fmu.instance, i * 1e-3, 1e-3, true, &event, &terminate, &early, &reached) == fmi3OK);
        CHECK(get_values(fmu.instance, &output, 1, &y, 1) == fmi3OK);
    }
    report(y, began);
}

int main(int argc, char **argv)
{
    if (argc == 5)
        set_step_get(argv[1], argv[2], (fmi3ValueReference)atoi(argv[3]), (fmi3ValueReference)atoi(argv[4]));
    else
        call_empty(argv[1]);
    return 0;
}
