/* Finds the core among the loaded libraries, or loads it from beside the front.
   A Go runtime can never be unloaded, so a host that unpacks the FMU anew for each run must reuse the first.
   FMUGEN_CORE, the core's file name and SONAME, holds a hash of its content. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>
#ifdef __APPLE__
#include <mach-o/dyld.h>
#endif

#include "front.h"

enum { LOAD_FLAGS = RTLD_NOW | RTLD_LOCAL | RTLD_NODELETE };

static char core_path[PATH_MAX + sizeof FMUGEN_CORE];

/* Now, because the front may have been loaded by a relative path and the host may change its directory. */
__attribute__((constructor)) static void find_core_path(void)
{
    Dl_info self;
    if (!dladdr(core_path, &self) || !realpath(self.dli_fname, core_path))
        strcpy(core_path, "./");
    strcpy(strrchr(core_path, '/') + 1, FMUGEN_CORE);
}

unsigned long process_id(void) { return (unsigned long)getpid(); }

void yield_thread(void) { sched_yield(); }

static void *find_loaded(void)
{
#ifdef __APPLE__
    for (uint32_t i = 0; i < _dyld_image_count(); i++) {
        const char *path = _dyld_get_image_name(i), *name = path ? strrchr(path, '/') : NULL;
        if (name && strcmp(name + 1, FMUGEN_CORE) == 0)
            return dlopen(path, LOAD_FLAGS | RTLD_NOLOAD);
    }
#endif
    return dlopen(FMUGEN_CORE, LOAD_FLAGS | RTLD_NOLOAD);
}

static fmugen_entry_point *entry_of(void *library) { return (fmugen_entry_point *)dlsym(library, "fmugenCall"); }

/* Go needs the signals of faults, to turn them into panics. */
static void block_all_but_faults(const sigset_t *signals, sigset_t *before)
{
    sigset_t blocked = *signals;
    sigdelset(&blocked, SIGSEGV);
    sigdelset(&blocked, SIGBUS);
    sigdelset(&blocked, SIGFPE);
    pthread_sigmask(SIG_SETMASK, &blocked, before);
}

/* Go's start, on a thread of its own, raises the limit of open files and takes SIGPIPE. Both are put back.
   Its threads inherit a mask that keeps the host's signals away from them. */
static void *load(const char *path, char *error, size_t size)
{
    struct rlimit open_files;
    struct sigaction broken_pipe;
    bool saved = getrlimit(RLIMIT_NOFILE, &open_files) == 0 && sigaction(SIGPIPE, NULL, &broken_pipe) == 0;
    sigset_t all, mask;
    sigfillset(&all);
    block_all_but_faults(&all, &mask);
    void *library = dlopen(path, LOAD_FLAGS);
    if (!library) {
        snprintf(error, size, "cannot load the FMU's core, which must lie beside its binary: %s", dlerror());
    } else if (saved && entry_of(library)) {
        entry_of(library)(&(struct fmugen_call){.operation = FMUGEN_WAIT});
        setrlimit(RLIMIT_NOFILE, &open_files);
        sigaction(SIGPIPE, &broken_pipe, NULL);
    }
    block_all_but_faults(&mask, NULL);
    return library;
}

static bool copy_core(int to)
{
    char buffer[16384];
    ssize_t n = -1;
    int from = open(core_path, O_RDONLY | O_CLOEXEC);
    while (from >= 0 && (n = read(from, buffer, sizeof buffer)) > 0 && write(to, buffer, (size_t)n) == n) {
    }
    if (from >= 0)
        close(from);
    return n == 0;
}

/* The loader knows files by name and inode, so only a copy gives a new runtime. */
static void *load_copy(char *error, size_t size)
{
    const char *folders[] = {getenv("TMPDIR"), "/tmp", "/var/tmp", "/dev/shm"};
    void *library = NULL;
    for (size_t i = 0; !library && i < sizeof folders / sizeof *folders; i++) {
        char path[PATH_MAX];
        if (!folders[i] || snprintf(path, sizeof path, "%s/fmugen-core-XXXXXX", folders[i]) >= (int)sizeof path)
            continue;
        int file = mkstemp(path);
        if (file >= 0 && copy_core(file))
            library = load(path, error, size);
        else
            snprintf(error, size, "a forked process needs its own copy of %s in a temporary folder: %s", FMUGEN_CORE,
                     strerror(errno));
        if (file >= 0) {
            close(file);
            unlink(path);
        }
    }
    return library;
}

bool load_core(struct core *core, char *error, size_t size)
{
    void *library = find_loaded();
    if (!library)
        library = load(core_path, error, size);
    while (library) {
        struct fmugen_lineage *lineage = dlsym(library, "fmugen_lineage");
        *core = (struct core){entry_of(library), lineage};
        if (!core->call || !lineage) {
            snprintf(error, size, "%s is not the core of this FMU", FMUGEN_CORE);
            return false;
        }
        if (!lineage->forked)
            return true;
        library = __atomic_load_n(&lineage->successor, __ATOMIC_ACQUIRE);
        if (!library && (library = load_copy(error, size)))
            __atomic_store_n(&lineage->successor, library, __ATOMIC_RELEASE);
    }
    return false;
}
