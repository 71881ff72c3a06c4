package cshim

// #include "abi.h"
import "C"

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"sync"

	"github.com/fmugen/fmugen/wrapper"
)

// stateTable gives the importer a number for each state, so that a freed or made-up one is found out.
// A state serves every instance, and lives until it or the instance that made it is freed.
type stateTable struct {
	lock    sync.Mutex
	last    uintptr
	byID    map[uintptr]savedState
	byOwner map[*instance]map[uintptr]bool
}

type savedState struct {
	state wrapper.State
	owner *instance
}

// The numbers start at random, so that those of another FMU do not pass.
var states = stateTable{last: uintptr(rand.Uint64() >> 2), byID: map[uintptr]savedState{}, byOwner: map[*instance]map[uintptr]bool{}}

var errUnknownState = errors.New("the FMU state is NULL, has been freed, or belongs to another FMU")

func (t *stateTable) get(id uintptr) (wrapper.State, error) {
	t.lock.Lock()
	defer t.lock.Unlock()
	if saved, found := t.byID[id]; found {
		return saved.state, nil
	}
	return nil, errUnknownState
}

// put stores a state under id, or under a new number if id is zero.
func (t *stateTable) put(id uintptr, state wrapper.State, owner *instance) uintptr {
	t.lock.Lock()
	defer t.lock.Unlock()
	if id == 0 {
		t.last++
		id = t.last
	}
	if t.byOwner[owner] == nil {
		t.byOwner[owner] = map[uintptr]bool{}
	}
	t.byID[id], t.byOwner[owner][id] = savedState{state, owner}, true
	return id
}

func (t *stateTable) take(id uintptr) (wrapper.State, error) {
	t.lock.Lock()
	defer t.lock.Unlock()
	saved, found := t.byID[id]
	if !found {
		return nil, errUnknownState
	}
	delete(t.byID, id)
	delete(t.byOwner[saved.owner], id)
	return saved.state, nil
}

func (t *stateTable) forget(owner *instance) {
	t.lock.Lock()
	defer t.lock.Unlock()
	for id := range t.byOwner[owner] {
		delete(t.byID, id)
	}
	delete(t.byOwner, owner)
}

func (i *instance) makeOrFreeState(c *call) (err error) {
	place := (*uintptr)(c.extra)
	if place == nil && c.operation == C.FMUGEN_FREE_STATE {
		return nil
	} else if place == nil {
		return errors.New("the pointer to the FMU state is NULL")
	}
	var state wrapper.State
	var id uintptr
	if c.operation != C.FMUGEN_DESERIALIZE && *place != 0 {
		if state, err = states.take(*place); err != nil {
			return err
		}
		id, *place = *place, 0
	}
	switch c.operation {
	case C.FMUGEN_FREE_STATE:
		return nil
	case C.FMUGEN_GET_STATE:
		state, err = i.GetState(state)
	default:
		var data []byte
		if data, err = arrayAt[byte](c.values, int(c.n_values), "serializedState"); err == nil {
			state, err = i.Deserialize(data)
		}
	}
	if err == nil {
		*place = states.put(id, state, i)
	}
	return err
}

func (i *instance) useState(c *call) error {
	state, err := states.get(uintptr(c.state))
	switch {
	case err != nil:
		return err
	case c.operation == C.FMUGEN_SET_STATE:
		return i.SetState(state)
	case c.operation == C.FMUGEN_STATE_SIZE && c.extra == nil:
		return errors.New("size is NULL")
	case c.operation == C.FMUGEN_STATE_SIZE:
		*(*C.size_t)(c.extra) = C.size_t(i.SerializedSize(state))
		return nil
	}
	data := i.Serialize(state)
	if uint64(c.n_values) < uint64(len(data)) {
		return fmt.Errorf("the buffer holds %d bytes, but the state needs %d", c.n_values, len(data))
	}
	buffer, err := arrayAt[byte](c.values, len(data), "serializedState")
	copy(buffer, data)
	return err
}
