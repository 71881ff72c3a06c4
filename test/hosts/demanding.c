/* usage: demanding SCENARIO LIBRARY TOKEN REFERENCE
   Hosts on x86-64 Linux that have signal handlers, fibers, traps or children. Most print the value after 100 steps. */
#define _GNU_SOURCE
#include <pthread.h>
#include <setjmp.h>
#include <signal.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <ucontext.h>
#include <xmmintrin.h>

#include "host.h"

enum { STEPS = 100 };
static const double size = 0x1p-7; /* No rounding mode changes its multiples. */
static struct fmu fmu;
static const char *path, *token;
static int steps_done;

static void one_step(void) { CHECK(step(&fmu, steps_done++ * size, size) == fmi3OK); }

static void plain(void)
{
    start(&fmu, path, token);
    while (steps_done < STEPS)
        one_step();
}

static void *step_in_thread(void *unused)
{
    one_step();
    return unused;
}

/* Steps come in turn from the main stack, from a new thread, and from a new small fiber. */
static void fibers(void)
{
    static ucontext_t main_context, fiber;
    start(&fmu, path, token);
    while (steps_done < STEPS) {
        one_step();
        pthread_t thread;
        CHECK(pthread_create(&thread, NULL, step_in_thread, NULL) == 0 && pthread_join(thread, NULL) == 0);
        void *stacks[] = {malloc(1 << 16), malloc(1 << 20)};
        for (volatile int i = 0; i < 2; i++) {
            CHECK(getcontext(&fiber) == 0);
            fiber.uc_stack = (stack_t){.ss_sp = stacks[i], .ss_size = i ? 1 << 20 : 1 << 16};
            fiber.uc_link = &main_context;
            makecontext(&fiber, one_step, 0);
            CHECK(swapcontext(&main_context, &fiber) == 0);
        }
        free(stacks[0]);
        free(stacks[1]);
    }
}

/* All traps on, flush to zero, denormals are zero, round towards zero, no flag set. */
enum { HARSH_MXCSR = 0x8000 | 0x6000 | 0x0040 };

static void expect_harsh_mode(void) { CHECK(_mm_getcsr() == HARSH_MXCSR); }

static void traps(void)
{
    _mm_setcsr(HARSH_MXCSR);
    plain();
    expect_harsh_mode();
    fmu.on_message = expect_harsh_mode;
    fmu.quiet = true;
    CHECK(step(&fmu, 0, -1) == fmi3Error && fmu.errors_logged == 1);
    expect_harsh_mode();
    _mm_setcsr(0x1F80);
}

static volatile sig_atomic_t caught[NSIG];
static sigjmp_buf after_fault;

static void note_signal(int number)
{
    caught[number]++;
    if (number == SIGSEGV)
        siglongjmp(after_fault, 1);
}

static void install_handlers(void)
{
    int numbers[] = {SIGSEGV, SIGCHLD, SIGINT, SIGUSR1, SIGALRM, SIGPIPE};
    for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++)
        CHECK(sigaction(numbers[i], &(struct sigaction){.sa_handler = note_signal, .sa_flags = SA_RESTART}, NULL) == 0);
}

/* The host's handlers still run once the faulty model has been loaded and has failed. */
static void handlers(void)
{
    install_handlers();
    survive_nil_dereference(path, token);
    CHECK(caught[SIGSEGV] == 0);
    if (sigsetjmp(after_fault, 1) == 0) {
        volatile int *volatile nowhere = NULL;
        *nowhere = 1;
    }
    raise(SIGINT);
    raise(SIGUSR1);
    int ends[2];
    CHECK(pipe(ends) == 0 && close(ends[0]) == 0 && write(ends[1], "x", 1) == -1);
    pid_t child = fork();
    if (child == 0)
        _exit(0);
    CHECK(waitpid(child, NULL, 0) == child);
    for (int i = 0; i < 500 && !caught[SIGCHLD]; i++)
        sleep_ms(10);
    CHECK(caught[SIGSEGV] == 1 && caught[SIGINT] == 1 && caught[SIGUSR1] == 1 && caught[SIGCHLD] == 1 && caught[SIGPIPE] == 1);
    survive_nil_dereference(path, token);
    exit(0);
}

static void signal_storm(void)
{
    install_handlers();
    CHECK(setitimer(ITIMER_REAL, &(struct itimerval){{0, 100}, {0, 100}}, NULL) == 0);
    plain();
    CHECK(setitimer(ITIMER_REAL, &(struct itimerval){0}, NULL) == 0 && caught[SIGALRM] > 0);
}

/* In each of three generations the inherited instance answers with an error, and a new one works. */
static void forks(void)
{
    plain();
    for (int generation = 0; generation < 3; generation++) {
        int status;
        pid_t child = fork();
        if (child != 0) {
            CHECK(waitpid(child, &status, 0) == child && status == 0);
            _exit(0);
        }
        alarm(60);
        double value;
        fmu.quiet = true;
        CHECK(step(&fmu, STEPS * size, size) == fmi3Error && fmu.errors_logged == 1);
        CHECK(FMI(&fmu, fmi3GetFloat64, &(fmi3ValueReference){1}, 1, &value, 1) == fmi3Error);
        FMI(&fmu, fmi3FreeInstance);
        steps_done = 0;
        plain();
    }
}

int main(int argc, char **argv)
{
    struct {
        const char *name;
        void (*run)(void);
    } scenarios[] = {{"plain", plain},       {"fibers", fibers},      {"traps", traps},
                     {"handlers", handlers}, {"storm", signal_storm}, {"forks", forks}};
    CHECK(argc == 5);
    path = argv[2];
    token = argv[3];
    for (size_t i = 0; i < sizeof scenarios / sizeof *scenarios; i++)
        if (strcmp(argv[1], scenarios[i].name) == 0)
            scenarios[i].run();
    CHECK(steps_done == STEPS);
    printf("%a\n", get(&fmu, (fmi3ValueReference)atoi(argv[4])));
    unload(&fmu);
    return 0;
}
