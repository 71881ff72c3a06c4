package variable

import (
	"fmt"
	"testing"

	"github.com/fmugen/fmugen/fmi"
)

func TestTimesAreTheNearestFloats(t *testing.T) {
	for text, want := range map[string]float64{"0.5": 0.5, "10ms": 0.01, "9 ms": 0.009, "2h": 7200, "-1.5min": -90, "3µs": 3e-6, "7ps": 7e-12, "1e3ns": 1e-6, "2d": 172800} {
		if got, err := ParseTime(text); got != want || err != nil {
			t.Errorf("%s gives %v, %v", text, got, err)
		}
	}
	for _, text := range []string{"", "ms", "10m", "1,5", "inf", "nan", "1e999", "1e308d", "1_0"} {
		if got, err := ParseTime(text); err == nil {
			t.Errorf("%s gives %v", text, got)
		}
	}
}

func TestNamesAreFoundOrSuggested(t *testing.T) {
	c := NewCatalog(&fmi.Description{Variables: []fmi.Variable{
		{Name: "tau"}, {Name: "v_min", Aliases: []string{"rest"}}, {Name: "plant.motor.speed"}, {Name: "B[1,2]"},
		{Name: "n", Reference: 9, Type: fmi.UInt64, Start: []string{"3"}},
		{Name: "A", Dimensions: []fmi.Dimension{{Length: 2}, {Reference: 9}}},
	}})
	for name, want := range map[string]string{
		"Tau": "tau -1", "V Min": "v_min -1", "rest": "rest -1", "B[1][2]": "B[1,2] -1", "A[2, 3]": "A[2,3] 5", "a[2][1]": "A[2,1] 3",
		"tua":      `there is no variable "tua"; did you mean "tau"?`,
		"vmin":     `there is no variable "vmin"; did you mean "v_min"?`,
		"speed":    `there is no variable "speed"; did you mean "plant.motor.speed"?`,
		"pressure": `there is no variable "pressure"; "fmugen describe" lists them`,
		"A[3,1]":   "there is no A[3,1]: the size of A is [2 3], and indices start at 1",
		"tau[1]":   "there is no tau[1], since tau is not an array",
	} {
		target, err := c.Find(name)
		got := fmt.Sprint(target.Label, " ", target.Element)
		if err != nil {
			got = err.Error()
		}
		if got != want {
			t.Errorf("%s gives %s, not %s", name, got, want)
		}
	}
}

func TestADifferenceOfTemperatureTakesNoOffset(t *testing.T) {
	convert, err := NewCatalog(&fmi.Description{}).Conversion("degC", &fmi.Variable{Unit: "K", Relative: true})
	if err != nil || convert(5) != 5 {
		t.Error("5 degrees more are not 5 K more:", err)
	}
}

func TestOnlyWhatASpreadsheetWouldChangeIsGuarded(t *testing.T) {
	for guarded, texts := range map[bool][]string{
		true:  {"=1+1", "+1", "-x", "@SUM(A1)", "\t=1", " =1", "007", "1/2", "'a", "TRUE", "Sept2", "mar-1", "＝1", "a;=1+1;", "a\n@b", "a;'=1", "a;\"-1"},
		false: {"", "idle", "Größe 2", "a=b", "true story", "market", "a; b", "a;'b"},
	} {
		for _, text := range texts {
			if got := Guard(text); (got != text) != guarded || Unguard(got) != text {
				t.Errorf("%q becomes %q, and then %q", text, got, Unguard(got))
			}
		}
	}
}
