package importer

import (
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strconv"
	"unsafe"

	"github.com/fmugen/fmugen/fmi"
)

// maxElements bounds the memory that a description can ask for.
const maxElements = 1 << 26

// A Group holds the values of some variables of one instance, of any types. Get and Set make one call for each type,
// and allocate nothing for numbers.
type Group struct {
	// Values has an entry for each variable, in the order given. All begin as zero.
	Values []Value

	instance *Instance
	batches  []*batch
}

// A batch is the part of a group that one FMI function serves.
type batch struct {
	function   fmi.Type // whose Get and Set are called
	storage    fmi.Type // how an element lies in memory
	references []uint32
	count      int
	words      []uint64 // the elements, or for strings and binaries the addresses that the FMU gave
	texts      [][]byte // strings and binaries, each with a NUL at its end
	sizes      []uintptr
	pointers   []*byte
	pinner     runtime.Pinner
	structural []*Value
}

// Group prepares the variables, which are those of the FMU's description. Arrays get the sizes that they have now.
func (in *Instance) Group(variables ...*fmi.Variable) (*Group, error) {
	g := &Group{instance: in, Values: make([]Value, len(variables))}
	total := 0
	for i, v := range variables {
		if v == nil {
			return nil, fmt.Errorf("variable %d of the group is nil", i)
		}
		shape, count, err := in.shape(v)
		if total += count; err == nil && total > maxElements {
			err = fmt.Errorf("with it the values pass the limit of %d elements", maxElements)
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", v.Name, err)
		}
		b := g.batchFor(v.Type)
		g.Values[i] = Value{Variable: v, Shape: shape, batch: b, offset: b.count, count: count}
		b.references, b.count = append(b.references, v.Reference), b.count+count
		if v.Causality == "structuralParameter" && count == 1 && v.Type >= fmi.Int8 && v.Type <= fmi.UInt64 {
			b.structural = append(b.structural, &g.Values[i])
		}
	}
	for _, b := range g.batches {
		b.words = make([]uint64, b.count+1) // Never empty, so that it has an address.
		if b.isText() {
			b.texts, b.sizes, b.pointers = make([][]byte, b.count), make([]uintptr, b.count+1), make([]*byte, b.count+1)
			for i := range b.texts {
				b.texts[i] = []byte{0}
			}
		}
	}
	return g, nil
}

func (g *Group) batchFor(t fmi.Type) *batch {
	isFMI2 := g.instance.version() == 2
	if t == fmi.Enumeration && isFMI2 {
		t = fmi.Int32
	} else if t == fmi.Enumeration {
		t = fmi.Int64
	}
	if i := slices.IndexFunc(g.batches, func(b *batch) bool { return b.function == t }); i >= 0 {
		return g.batches[i]
	}
	b := &batch{function: t, storage: t}
	if t == fmi.Boolean && isFMI2 {
		b.storage = fmi.Int32
	} else if t == fmi.Boolean || t == fmi.Clock {
		b.storage = fmi.UInt8
	}
	if t == fmi.Clock { // A clock must be active before the variables that it governs are set.
		g.batches = slices.Insert(g.batches, 0, b)
	} else {
		g.batches = append(g.batches, b)
	}
	return b
}

func (b *batch) isText() bool { return b.storage == fmi.String || b.storage == fmi.Binary }

func (in *Instance) shape(v *fmi.Variable) (shape []int, count int, err error) {
	count = 1
	for _, d := range v.Dimensions {
		length, isSet := d.Length, true
		if length == 0 {
			length, isSet = in.sizes[d.Reference]
		}
		if !isSet {
			size := in.fmu.Index.Key(d.Reference)
			if size == nil || len(size.Start) != 1 {
				return nil, 0, errors.New("one of its dimensions has neither a length nor a parameter with a start value")
			}
			if length, err = strconv.ParseUint(size.Start[0], 10, 64); err != nil {
				return nil, 0, fmt.Errorf("its size, %s, starts at %q", size.Name, size.Start[0])
			}
		}
		if length > maxElements || uint64(count)*length > maxElements {
			return nil, 0, fmt.Errorf("it has more elements than the limit of %d", maxElements)
		}
		shape, count = append(shape, int(length)), count*int(length)
	}
	return shape, count, nil
}

func (b *batch) arguments(values unsafe.Pointer) arguments {
	x := arguments{a: unsafe.Pointer(&b.references[0]), n: len(b.references), b: values, m: b.count}
	if b.storage == fmi.Binary {
		x.b, x.c = unsafe.Pointer(&b.sizes[0]), values
	}
	return x
}

// Get reads the values from the FMU.
func (g *Group) Get() error {
	for _, b := range g.batches {
		if b.isText() {
			clear(b.words)
		}
		if err := g.instance.call(getValues+function(b.function), b.arguments(unsafe.Pointer(&b.words[0]))); err != nil {
			return err
		}
		if err := b.copyTexts(); err != nil {
			return err
		}
	}
	return nil
}

// copyTexts takes what is valid only until the next call.
func (b *batch) copyTexts() error {
	for i := range b.texts {
		start, size := *element[unsafe.Pointer](b, i), uintptr(0)
		if start != nil && b.storage == fmi.Binary {
			size = b.sizes[i]
		}
		for start != nil && b.storage == fmi.String && *(*byte)(unsafe.Add(start, size)) != 0 {
			size++
		}
		if size > maxStateSize {
			return fmt.Errorf("the FMU gives %d bytes as the size of a value; the limit is 2 GiB", size)
		}
		b.texts[i] = append(append(b.texts[i][:0], unsafe.Slice((*byte)(start), size)...), 0)
	}
	return nil
}

// Set writes the values to the FMU.
func (g *Group) Set() error {
	in := g.instance
	for _, b := range g.batches {
		if err := b.set(in); err != nil {
			return err
		}
		for _, v := range b.structural {
			if in.sizes == nil {
				in.sizes = map[uint32]uint64{}
			}
			in.sizes[v.Variable.Reference] = v.Uint(0)
		}
	}
	return nil
}

func (b *batch) set(in *Instance) error {
	if !b.isText() {
		return in.call(setValues+function(b.function), b.arguments(unsafe.Pointer(&b.words[0])))
	}
	defer b.pinner.Unpin()
	for i, text := range b.texts {
		b.pinner.Pin(&text[0])
		b.pointers[i], b.sizes[i] = &text[0], uintptr(len(text)-1)
	}
	return in.call(setValues+function(b.function), b.arguments(unsafe.Pointer(&b.pointers[0])))
}
