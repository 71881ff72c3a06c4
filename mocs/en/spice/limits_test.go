package spice

import (
	"fmt"
	"strings"
	"testing"
)

func repeat(count int, format string) string {
	var text strings.Builder
	for i := range count {
		fmt.Fprintf(&text, format, i, i+1)
	}
	return text.String()
}

func TestInputPastTheLimitsIsRefused(t *testing.T) {
	deep, wide := files{"a.cir": "title\n.inc 0"}, files{"a.cir": "title\n.inc 0", "20": ""}
	for i := range 100 {
		deep[fmt.Sprint(i)] = fmt.Sprint(".inc ", i+1)
	}
	for i := range 20 {
		wide[fmt.Sprint(i)] = fmt.Sprintf(".inc %d\n.inc %[1]d", i+1)
	}
	for want, f := range map[string]files{
		"b.inc:1: the files include each other in a loop: a.cir -> b.inc -> a.cir": {"a.cir": "*\n.inc b.inc", "b.inc": ".inc x/../a.cir"},

		"includes are nested more than 32":    deep,
		"more than 1000 includes":             wide,
		"longer than 1000 bytes":              {"a.cir": "*\n.subckt s\n.ends\nX" + strings.Repeat("x", 1000) + " s"},
		"at most 32 MiB":                      {"a.cir": strings.Repeat(" ", MaxBytes+1)},
		"more than 1000000 elements":          {"a.cir": "*\nX1 a s0\n" + repeat(60, ".subckt s%d a\nX1 a s%d\nX2 a s%[2]d\n.ends\n")},
		"subcircuits are nested more than 64": {"a.cir": "*\nX1 a s0\n" + repeat(1000, ".subckt s%d a\nX1 a s%d\n.ends\n")},
		"use each other more than 64":         {"a.cir": "*\n" + repeat(1000, ".param p%d=p%d\n")},
		"functions expand to too much":        {"a.cir": "*\nR1 a 0 {f0(1)}\n.func f60(x) x\n" + repeat(60, ".func f%d(x) f%d(x)+f%[2]d(x)\n")},
	} {
		if _, err := Load("a.cir", f.read); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
