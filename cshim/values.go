package cshim

// #include "abi.h"
import "C"

import (
	"errors"
	"unsafe"

	"github.com/fmugen/fmugen/fmi"
)

// access is one Get or Set whose references have been checked.
type access struct {
	*instance
	call       *call
	typ        fmi.Type
	references []uint32
	count      int
}

func (i *instance) transfer(c *call) (err error) {
	a := access{instance: i, call: c, typ: fmi.Type(c._type)}
	if a.references, err = referencesOf(c); err != nil {
		return err
	}
	if a.count, err = i.Count(a.typ, a.references); err != nil {
		return err
	}
	switch a.typ {
	case fmi.String, fmi.Binary:
		return a.transferTexts()
	case fmi.Boolean, fmi.Clock:
		if served.Version == 2 {
			return transferNumbers[int32](a)
		}
		return transferNumbers[uint8](a)
	case fmi.Int8:
		return transferNumbers[int8](a)
	case fmi.UInt8:
		return transferNumbers[uint8](a)
	case fmi.Int16:
		return transferNumbers[int16](a)
	case fmi.UInt16:
		return transferNumbers[uint16](a)
	case fmi.Int32:
		return transferNumbers[int32](a)
	case fmi.UInt32, fmi.Float32:
		return transferNumbers[uint32](a)
	}
	return transferNumbers[uint64](a)
}

// transferNumbers moves values whose bits are those of a T.
func transferNumbers[T int8 | uint8 | int16 | uint16 | int32 | uint32 | uint64](a access) error {
	values, err := countedAt[T](a.call.values, a.call.n_values, a.count, "values")
	if err != nil {
		return err
	}
	if a.call.operation == C.FMUGEN_GET {
		bits, err := a.Get(a.typ, a.references)
		for k, x := range bits {
			values[k] = T(x)
		}
		return err
	}
	bits := make([]uint64, len(values))
	for k, x := range values {
		if bits[k] = uint64(x); a.typ == fmi.Boolean || a.typ == fmi.Clock {
			bits[k] = min(bits[k], 1)
		}
	}
	return a.Set(a.typ, a.references, bits)
}

func (a access) transferTexts() error {
	pointers, err := countedAt[*C.char](a.call.values, a.call.n_values, a.count, "values")
	var sizes []C.size_t
	if a.typ == fmi.Binary && err == nil {
		sizes, err = arrayAt[C.size_t](a.call.extra, a.count, "valueSizes")
	}
	switch {
	case err != nil:
		return err
	case a.call.operation == C.FMUGEN_GET:
		return a.getTexts(pointers, sizes)
	}
	texts := make([]string, a.count)
	if a.typ == fmi.String {
		texts, err = stringsAt(a.call.values, a.count, "values")
	}
	for k, size := range sizes {
		data, dataError := arrayAt[byte](unsafe.Pointer(pointers[k]), int(size), "a binary value")
		texts[k], err = string(data), errors.Join(err, dataError)
	}
	if err != nil {
		return err
	}
	return a.SetText(a.typ, a.references, texts)
}

// getTexts hands out copies that stay valid until the next call that gets strings or binaries.
func (a access) getTexts(pointers []*C.char, sizes []C.size_t) error {
	texts, err := a.GetText(a.typ, a.references)
	a.results.Unpin()
	for k, text := range texts {
		// As an integer, since the collector must not look at what the importer's array held before.
		*(*uintptr)(unsafe.Pointer(&pointers[k])) = uintptr(unsafe.Pointer(cString(&a.results, text)))
		if sizes != nil {
			sizes[k] = C.size_t(len(text))
		}
	}
	return err
}
