//go:build cgo

/* Collects what FMUs log, from any thread. */
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "native.h"

enum { MAX_TEXT = 1 << 16, MAX_WAITING_BYTES = 1 << 22, STATUS_DISCARD = 2 };

static struct channel *channels;
static bool locked;

static void lock(void)
{
    while (__atomic_test_and_set(&locked, __ATOMIC_ACQUIRE)) {
    }
}

static void unlock(void) { __atomic_clear(&locked, __ATOMIC_RELEASE); }

struct channel *import_open(char *name, char *token, char *resources)
{
    struct channel *channel = malloc(sizeof *channel);
    if (!channel)
        return NULL;
    lock();
    *channel = (struct channel){.next = channels, .end = &channel->first, .name = name, .token = token, .resources = resources};
    channels = channel;
    unlock();
    return channel;
}

void import_close(struct channel *channel)
{
    lock();
    struct channel **link = &channels;
    while (*link != channel)
        link = &(*link)->next;
    *link = channel->next;
    unlock();
    for (struct message *message = channel->first, *next; message; message = next) {
        next = message->next;
        free(message);
    }
    free(channel->name);
    free(channel->token);
    free(channel->resources);
    free(channel);
}

struct message *import_take_messages(struct channel *channel, size_t *dropped)
{
    lock();
    struct message *first = channel->first;
    *dropped = channel->dropped;
    channel->first = NULL;
    channel->end = &channel->first;
    channel->bytes = channel->dropped = 0;
    unlock();
    return first;
}

/* Some FMUs pass NULL or their own instance as the environment. The message then goes to a channel that is in a call. */
static struct channel *find(void *environment)
{
    struct channel *busy = NULL;
    for (struct channel *channel = channels; channel; channel = channel->next) {
        if (channel == environment || (environment && channel->instance == environment))
            return channel;
        if (!busy && __atomic_load_n(&channel->busy, __ATOMIC_RELAXED))
            busy = channel;
    }
    return busy;
}

void import_log3(void *environment, int status, const char *category, const char *text)
{
    category = category ? category : "";
    text = text ? text : "";
    size_t text_size = strnlen(text, MAX_TEXT), category_size = strnlen(category, MAX_TEXT);
    size_t size = sizeof(struct message) + text_size + category_size + 2;
    struct message *message = calloc(1, size);
    if (!message)
        return;
    message->status = status;
    message->text = memcpy(message + 1, text, text_size);
    message->category = memcpy(message->text + text_size + 1, category, category_size);
    lock();
    struct channel *channel = find(environment);
    /* The reason for a failure still finds room after a flood of chatter. */
    if (channel && channel->bytes < (status >= STATUS_DISCARD ? 2u : 1u) * MAX_WAITING_BYTES) {
        __atomic_store_n(channel->end, message, __ATOMIC_RELAXED);
        channel->end = &message->next;
        channel->bytes += size;
        message = NULL;
    } else if (channel) {
        channel->dropped++;
    }
    unlock();
    free(message);
}

void import_log2(void *environment, const char *name, int status, const char *category, const char *format, ...)
{
    (void)name;
    char *text = format ? malloc(MAX_TEXT) : NULL;
    va_list arguments;
    va_start(arguments, format);
    bool formatted = text && vsnprintf(text, MAX_TEXT, format, arguments) >= 0;
    va_end(arguments);
    import_log3(environment, status, category, formatted ? text : format);
    free(text);
}
