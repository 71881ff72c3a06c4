/* The importer gets a number, not an address, so that a freed or made-up instance is found out.
   From the top, its bits are a salt of this library, the generation of the place, and the place's index. */
#include <stdlib.h>

#include "front.h"

enum { GENERATION_BITS = 24, CHUNK_SIZE = 1 << CHUNK_BITS };

struct instance *chunks[1 << (INDEX_BITS - CHUNK_BITS)];
static uint32_t places_made, first_vacant /* index + 1 */, live;
static unsigned long table_lock;

static struct instance *place(uint32_t index) { return &chunks[index >> CHUNK_BITS][index % CHUNK_SIZE]; }

static bool make_place(void)
{
    if (places_made == 1 << INDEX_BITS)
        return false;
    if (places_made % CHUNK_SIZE == 0) {
        struct instance *chunk = calloc(CHUNK_SIZE, sizeof *chunk);
        if (!chunk)
            return false;
        __atomic_store_n(&chunks[places_made >> CHUNK_BITS], chunk, __ATOMIC_RELEASE);
    }
    first_vacant = ++places_made;
    return true;
}

/* The instance is busy when it is returned. */
struct instance *claim_instance(void)
{
    struct instance *instance = NULL;
    lock(&table_lock);
    if (first_vacant || make_place()) {
        uintptr_t index = first_vacant - 1, salt = (uintptr_t)chunks >> 12 | 1;
        instance = place((uint32_t)index);
        first_vacant = instance->next_vacant;
        instance->generation = (instance->generation + 1) % (1 << GENERATION_BITS);
        instance->busy = true;
        uintptr_t handle = (salt << GENERATION_BITS | instance->generation) << INDEX_BITS | index;
        __atomic_store_n(&instance->handle, handle, __ATOMIC_RELEASE);
        live++;
    }
    unlock(&table_lock);
    return instance;
}

void release_instance(struct instance *instance)
{
    lock(&table_lock);
    instance->next_vacant = first_vacant;
    first_vacant = (instance->handle & ((1 << INDEX_BITS) - 1)) + 1;
    __atomic_store_n(&instance->handle, 0, __ATOMIC_RELEASE);
    live--;
    unlock(&table_lock);
}

/* This also runs at exit, when other threads may still be using their instances. */
__attribute__((destructor)) static void free_chunks(void)
{
    for (uint32_t i = 0; live == 0 && i < places_made; i += CHUNK_SIZE)
        free(__atomic_exchange_n(&chunks[i >> CHUNK_BITS], NULL, __ATOMIC_ACQ_REL));
    if (live == 0)
        places_made = first_vacant = 0;
}
