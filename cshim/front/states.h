/* The six functions for FMU states, which the two versions only spell differently. */
#define STATE_FUNCTIONS(BYTE, GET, SET, FREE, SIZE, SERIALIZE, DESERIALIZE)                                           \
    EXPORT unsigned GET(void *handle, void **state)                                                                   \
    {                                                                                                                 \
        return CALL(handle, .operation = FMUGEN_GET_STATE, .extra = state);                                           \
    }                                                                                                                 \
    EXPORT unsigned SET(void *handle, void *state)                                                                    \
    {                                                                                                                 \
        return CALL(handle, .operation = FMUGEN_SET_STATE, .state = (uintptr_t)state);                                \
    }                                                                                                                 \
    EXPORT unsigned FREE(void *handle, void **state)                                                                  \
    {                                                                                                                 \
        return CALL(handle, .operation = FMUGEN_FREE_STATE, .extra = state);                                          \
    }                                                                                                                 \
    EXPORT unsigned SIZE(void *handle, void *state, size_t *size)                                                     \
    {                                                                                                                 \
        return CALL(handle, .operation = FMUGEN_STATE_SIZE, .state = (uintptr_t)state, .extra = size);                \
    }                                                                                                                 \
    EXPORT unsigned SERIALIZE(void *handle, void *state, BYTE bytes[], size_t size)                                   \
    {                                                                                                                 \
        return CALL(handle, .operation = FMUGEN_SERIALIZE, .state = (uintptr_t)state, .values = bytes,                \
                    .n_values = size);                                                                                \
    }                                                                                                                 \
    EXPORT unsigned DESERIALIZE(void *handle, const BYTE bytes[], size_t size, void **state)                          \
    {                                                                                                                 \
        return CALL(handle, .operation = FMUGEN_DESERIALIZE, .extra = state, .values = (void *)bytes,                 \
                    .n_values = size);                                                                                \
    }
