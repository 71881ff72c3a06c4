/* The calls into an FMU's binary, declared from the FMI 2.0 and 3.0 standards. */
#include <stdbool.h>
#include <stddef.h>

#ifdef _WIN32
#define PRIVATE
#else
#define PRIVATE __attribute__((visibility("hidden")))
#endif

/* The signatures of FMI functions after the instance, in the arguments of import_call. The order is that of shape in functions.go. */
enum shape {
    SHAPE_NONE,
    SHAPE_FREE,
    SHAPE_A,
    SHAPE_STATE,
    SHAPE_STATE_B,
    SHAPE_STATE_B_M,
    SHAPE_A_N_B,
    SHAPE_A_N_B_M,
    SHAPE_A_N_B_C,
    SHAPE_A_N_B_C_M,
    SHAPE_STATUS2,
    SHAPE_SETUP2,
    SHAPE_SETUP3,
    SHAPE_STEP2,
    SHAPE_STEP3,
    SHAPE_UPDATE3,
};

struct message {
    struct message *next;
    int status;
    char *category, *text; /* Both follow in the same block. */
};

/* A channel leads to one instance. Its messages wait here until the call has returned, so the FMU never calls into Go. */
struct channel {
    void *instance;
    struct channel *next;
    struct message *first, **end;
    size_t bytes, dropped;
    bool busy;
    /* FMI 2.0 lets an FMU keep the addresses of these. */
    char *name, *token, *resources;
    struct {
        void (*log)(void *, const char *, int, const char *, const char *, ...);
        void *(*allocate)(size_t, size_t);
        void (*free)(void *);
        void (*step_finished)(void *, int);
        void *environment;
    } callbacks;
};

struct outcome {
    int status;
    bool logged;
};

PRIVATE void *import_load(const char *path, bool global, char *error, size_t size);
PRIVATE void *import_symbol(void *library, const char *name);
PRIVATE void import_unload(void *library);

/* Another tool's FMU with a Go runtime takes the signal by which ours interrupts goroutines, and does not pass it on.
   The first function notes who has the signal; the second takes it back if that has changed since. */
PRIVATE void *import_preemption_handler(void);
PRIVATE void import_keep_preemption(void *before);

/* The channel takes over the three strings. */
PRIVATE struct channel *import_open(char *name, char *token, char *resources);
PRIVATE void import_close(struct channel *channel);
PRIVATE struct message *import_take_messages(struct channel *channel, size_t *dropped);
PRIVATE void import_log2(void *environment, const char *name, int status, const char *category, const char *format, ...);
PRIVATE void import_log3(void *environment, int status, const char *category, const char *text);

PRIVATE bool import_instantiate(struct channel *channel, void *function, int version, bool verbose, bool events, bool early);
PRIVATE struct outcome import_call(struct channel *channel, void *function, int shape, void *a, size_t n, void *b, void *c, size_t m);

/* Go relies on the default floating-point mode, which a library built with -ffast-math changes. */
#ifdef __x86_64__
static inline unsigned long float_mode(void) { return __builtin_ia32_stmxcsr() & ~0x3Fu; }
static inline void set_float_mode(unsigned long mode) { __builtin_ia32_ldmxcsr((unsigned)mode); }
#elif defined __aarch64__
static inline unsigned long float_mode(void)
{
    unsigned long long mode;
    __asm__ volatile("mrs %0, fpcr" : "=r"(mode));
    return (unsigned long)mode;
}
static inline void set_float_mode(unsigned long mode) { __asm__ volatile("msr fpcr, %0" : : "r"((unsigned long long)mode)); }
#else
static inline unsigned long float_mode(void) { return 0; }
static inline void set_float_mode(unsigned long mode) { (void)mode; }
#endif

static inline void restore_float_mode(unsigned long mode)
{
    if (float_mode() != mode)
        set_float_mode(mode);
}
