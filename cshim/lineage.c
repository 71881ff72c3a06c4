//go:build unix

#include <pthread.h>

#include "abi.h"

__attribute__((visibility("default"))) struct fmugen_lineage fmugen_lineage;

static void mark_child(void) { fmugen_lineage.forked = 1; }

/* The core registers this itself, since a front may be unloaded before the fork. */
__attribute__((constructor)) static void watch_for_forks(void) { pthread_atfork(NULL, NULL, mark_child); }
