/* usage: host i2c|ecc STEPS LIBRARY TOKEN REFERENCE...
   Steps the FMU as the program in the folder above steps the model. The references are in that program's order. */
#include <time.h>

#include "../../../test/hosts/host.h"

static struct fmu fmu;
static fmi3ValueReference references[8];
static fmi3DoStepTYPE *do_step;
static fmi3SetUInt8TYPE *set_uint8;
static fmi3SetInt32TYPE *set_int32;
static fmi3SetUInt32TYPE *set_uint32;
static fmi3SetUInt64TYPE *set_uint64;
static fmi3SetBooleanTYPE *set_boolean;
static fmi3GetUInt8TYPE *get_uint8;
static fmi3GetUInt32TYPE *get_uint32;
static fmi3GetBooleanTYPE *get_boolean;

static double processor_time(void)
{
    struct timespec t;
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &t);
    return (double)t.tv_sec + 1e-9 * (double)t.tv_nsec;
}

static void advance(uint32_t k, double size)
{
    bool event, terminate, early;
    double reached;
    CHECK(do_step(fmu.instance, k * size, size, true, &event, &terminate, &early, &reached) == fmi3OK);
}

static uint32_t step_ecc(uint32_t k)
{
    uint32_t decoded;
    bool flags[2];
    CHECK(set_uint32(fmu.instance, &references[0], 1, &(uint32_t){k * 2654435761u}, 1) == fmi3OK);
    CHECK(set_uint64(fmu.instance, &references[1], 1, &(uint64_t){1ull << k % 39}, 1) == fmi3OK);
    advance(k, 1e-6);
    CHECK(get_uint32(fmu.instance, &references[2], 1, &decoded, 1) == fmi3OK);
    CHECK(get_boolean(fmu.instance, &references[3], 2, flags, 2) == fmi3OK);
    return decoded + flags[0] + flags[1];
}

static uint32_t step_i2c(uint32_t k)
{
    uint8_t bytes[] = {0x50, (uint8_t)(k / 2), (uint8_t)k}, data;
    bool flags[2];
    CHECK(set_int32(fmu.instance, &references[0], 1, &(int32_t){(int32_t)k + 1}, 1) == fmi3OK);
    CHECK(set_uint8(fmu.instance, &references[1], 3, bytes, 3) == fmi3OK);
    CHECK(set_boolean(fmu.instance, &references[4], 1, &(bool){k % 2 == 0}, 1) == fmi3OK);
    advance(k, 1e-3);
    CHECK(get_uint8(fmu.instance, &references[5], 1, &data, 1) == fmi3OK);
    CHECK(get_boolean(fmu.instance, &references[6], 2, flags, 2) == fmi3OK);
    return data + flags[0] + flags[1];
}

static long peak_kilobytes(void)
{
    char line[256];
    long peak = 0;
    FILE *status = fopen("/proc/self/status", "r");
    CHECK(status);
    while (fgets(line, sizeof line, status))
        sscanf(line, "VmHWM: %ld", &peak);
    fclose(status);
    return peak;
}

int main(int argc, char **argv)
{
    CHECK(argc > 5 && argc <= 13);
    for (int i = 5; i < argc; i++)
        references[i - 5] = (fmi3ValueReference)atoi(argv[i]);
    start(&fmu, argv[3], argv[4]);
    do_step = FUNCTION(&fmu, fmi3DoStep);
    set_uint8 = FUNCTION(&fmu, fmi3SetUInt8);
    set_int32 = FUNCTION(&fmu, fmi3SetInt32);
    set_uint32 = FUNCTION(&fmu, fmi3SetUInt32);
    set_uint64 = FUNCTION(&fmu, fmi3SetUInt64);
    set_boolean = FUNCTION(&fmu, fmi3SetBoolean);
    get_uint8 = FUNCTION(&fmu, fmi3GetUInt8);
    get_uint32 = FUNCTION(&fmu, fmi3GetUInt32);
    get_boolean = FUNCTION(&fmu, fmi3GetBoolean);

    uint32_t (*next)(uint32_t) = strcmp(argv[1], "ecc") ? step_i2c : step_ecc;
    uint32_t steps = (uint32_t)atoi(argv[2]), checksum = 0;
    double began = processor_time();
    for (uint32_t k = 0; k < steps; k++)
        checksum = checksum * 31 + next(k);
    double spent = processor_time() - began;
    printf("RESULT checksum=%u seconds=%.9f peak_kb=%ld\n", checksum, spent, peak_kilobytes());
    return 0;
}
