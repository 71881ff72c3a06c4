package cshim

// #include "abi.h"
import "C"

import (
	"fmt"
	"math"
	"unsafe"
)

// arrayAt returns a view of the importer's array, after the checks that can be made.
func arrayAt[T any](address unsafe.Pointer, n int, name string) ([]T, error) {
	switch {
	case n < 0 || n > math.MaxInt32:
		return nil, fmt.Errorf("the length of %s is %d, which is impossible", name, uint(n))
	case address == nil && n > 0:
		return nil, fmt.Errorf("%s is NULL", name)
	}
	return unsafe.Slice((*T)(address), n), nil
}

func referencesOf(c *call) ([]uint32, error) {
	return arrayAt[uint32](unsafe.Pointer(c.references), int(c.n_references), "the array of value references")
}

// countedAt is arrayAt for an array whose length follows from other arguments.
func countedAt[T any](address unsafe.Pointer, given C.size_t, want int, name string) ([]T, error) {
	if int(given) != want {
		return nil, fmt.Errorf("the length of %s is given as %d, but the variables have %d elements", name, given, want)
	}
	return arrayAt[T](address, want, name)
}

// stringsAt copies an array of C strings.
func stringsAt(address unsafe.Pointer, n int, name string) (texts []string, err error) {
	pointers, err := arrayAt[*C.char](address, n, name)
	for k, pointer := range pointers {
		if pointer == nil {
			return nil, fmt.Errorf("%s[%d] is NULL", name, k)
		}
		texts = append(texts, C.GoString(pointer))
	}
	return texts, err
}
