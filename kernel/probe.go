package kernel

import (
	"fmt"
	"math"
	"reflect"
	"strconv"
	"strings"
	"unsafe"
)

// A probe reads one signal. Exactly one of its sources is set; the first two spare the common cases a call.
type probe struct {
	kind   reflect.Kind
	word   *uint64
	flag   *uint8
	number func() float64
	other  func() uint64
	text   func() string
}

func (p *probe) bits() uint64 {
	switch {
	case p.word != nil:
		return *p.word
	case p.flag != nil:
		return uint64(*p.flag)
	case p.number != nil:
		return math.Float64bits(p.number())
	}
	return p.other()
}

// probeAt reads the value of type t that stays at the address.
func probeAt(t reflect.Type, address unsafe.Pointer) probe {
	switch kind := t.Kind(); {
	case kind == reflect.Bool:
		return probe{kind: kind, flag: (*uint8)(address)}
	case kind != reflect.String && isScalar(t) && t.Size() == 8:
		return probe{kind: kind, word: (*uint64)(address)}
	}
	return probeOf(t, func() unsafe.Pointer { return address })
}

// probeOf reads a value of type t wherever locate finds it.
func probeOf(t reflect.Type, locate func() unsafe.Pointer) probe {
	switch kind := t.Kind(); {
	case kind == reflect.String:
		return probe{kind: kind, text: func() string { return *(*string)(locate()) }}
	case isScalar(t):
		return probe{kind: kind, other: func() uint64 { return sampleBits(kind, locate()) }}
	}
	return probe{kind: reflect.String, text: func() string { return fmt.Sprintf("%+v", reflect.NewAt(t, locate()).Elem()) }}
}

func sampleBits(kind reflect.Kind, p unsafe.Pointer) uint64 {
	if kind == reflect.Float32 {
		return math.Float64bits(float64(*(*float32)(p)))
	}
	return bitsAt(kind, p)
}

// elementProbe reads element i of a plain field. One that a resize has removed reads as zero.
func (v *Variable) elementProbe(i int) probe {
	if v.cells != nil {
		return probeAt(v.Type, v.cells[i].current)
	}
	indices, zero := v.indicesOf(i), reflect.New(v.Type).UnsafePointer()
	return probeOf(v.Type, func() unsafe.Pointer {
		part := v.field
		for _, index := range indices {
			if index >= part.Len() {
				return zero
			}
			part = part.Index(index)
		}
		return part.Addr().UnsafePointer()
	})
}

func (v *Variable) indicesOf(i int) []int {
	indices := make([]int, len(v.shape))
	for d := len(indices) - 1; d >= 0; d-- {
		indices[d], i = i%v.length(d), i/v.length(d)
	}
	return indices
}

func (v *Variable) elementPath(i int) string {
	if len(v.shape) == 0 {
		return v.Name
	}
	var words []string
	for _, index := range v.indicesOf(i) {
		words = append(words, strconv.Itoa(index))
	}
	return v.Name + "[" + strings.Join(words, ",") + "]"
}

func (n *net) paths() (paths []string) {
	for _, pin := range n.ports {
		if pin.standsIn == nil {
			paths = append(paths, pin.Path())
		}
	}
	return paths
}
