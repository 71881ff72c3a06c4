package input

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"reflect"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"pgregory.net/rapid"

	"github.com/fmugen/fmugen/fmi"
	"github.com/fmugen/fmugen/internal/run/variable"
)

func catalog() *variable.Catalog {
	in := func(name string, t fmi.Type, variability, unit string) fmi.Variable {
		return fmi.Variable{Name: name, Type: t, Causality: "input", Variability: variability, Unit: unit}
	}
	array := in("a", fmi.Float64, "continuous", "")
	array.Dimensions = []fmi.Dimension{{Length: 2}}
	return variable.NewCatalog(&fmi.Description{Variables: []fmi.Variable{
		{Name: "time", Type: fmi.Float64, Causality: "independent"},
		in("speed", fmi.Float64, "continuous", "m/s"), in("T", fmi.Float64, "continuous", "K"), in("gear", fmi.Int8, "discrete", ""),
		in("push", fmi.Float64, "continuous", "m/s2"), in("on", fmi.Boolean, "discrete", ""), in("label", fmi.String, "discrete", ""), array,
		in("Rx", fmi.Float64, "discrete", ""), in("rx", fmi.Float64, "discrete", ""),
		{Name: "mass", Type: fmi.Float64, Causality: "parameter", Variability: "fixed"},
		{Name: "y", Type: fmi.Float64, Causality: "output"},
	}})
}

// contents returns the times, and each column's values in all rows.
func contents(table *Table) (times []float64, columns []variable.Values) {
	columns = make([]variable.Values, len(table.Columns))
	for r := table.newCursor(); !math.IsInf(r.next.time, 1); r.advance() {
		times = append(times, r.next.time)
		for i, c := range table.Columns {
			if variable.IsText(c.Type) {
				columns[i].Texts = append(columns[i].Texts, r.next.Texts[c.from:c.to]...)
			} else {
				columns[i].Words = append(columns[i].Words, r.next.Words[c.from:c.to]...)
			}
		}
	}
	return times, columns
}

func list(in *Instants) (times []float64) {
	for ; !math.IsInf(in.Next(), 1); in.Pass(in.Next()) {
		times = append(times, in.Next())
	}
	return times
}

func show(table *Table) string {
	times, columns := contents(table)
	text := fmt.Sprint(times)
	for i, c := range table.Columns {
		text += " " + c.Label + ":"
		for _, word := range columns[i].Words {
			if variable.IsFloat(c.Type) {
				text += fmt.Sprint(" ", math.Float64frombits(word))
			} else {
				text += fmt.Sprint(" ", int64(word))
			}
		}
		for _, value := range columns[i].Texts {
			text += fmt.Sprintf(" %q", value)
		}
	}
	return text
}

func encode(code encoding.Encoding, text string) string {
	encoded, _ := code.NewEncoder().String(text)
	return encoded
}

const plain = "time,speed,on,label\n0,1234.5,0,Größe\n0.25,-2,1,b c\n"

var spellings = map[string]string{
	"plain":               plain,
	"byte-order mark":     "\ufeff" + plain,
	"UTF-16":              encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), plain),
	"UTF-16 with no mark": encode(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), plain),
	"UTF-32":              encode(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), plain),
	"Windows-1252":        encode(charmap.Windows1252, plain),
	"CRLF":                strings.ReplaceAll(plain, "\n", "\r\n"),
	"CR":                  strings.ReplaceAll(plain, "\n", "\r"),
	"tabs":                strings.ReplaceAll(plain, ",", "\t"),
	"semicolons":          "sep=;\ntime;speed;on;label\n0;1.234,5;FALSCH;Größe\n0,25;−2;WAHR;b c",
	"quoted commas":       "time,speed,on,label\n0,\"1234,5\",0,Größe\n\"0,25\",-2,1,b c\n",
	"thousands":           "time,speed,on,label\n0,\"1,234.5\",0,Größe\n0.25,-2,1,b c\n",
	"blanks":              "# time  speed on label\n 0    1234.5 0 Größe\n 0.25 -2     1 \"b c\" \n",
	"padded header":       " \"TIME\" , \" Speed \",On ,\u00a0LABEL\n0, 1234.5 ,false, Größe\n.25,-2,True, \"b c\" \n",
	"title":               "2024-05-01 \"Bench; time, speed\n\n" + plain,
	"title of names":      "speed over time\n" + plain,
	"empty rows":          ",,,\ntime,speed,on,label,,\n\n0,1234.5,0,Größe,,\n , ,,\n# later\n0.25,-2,1,b c\n\n\n",
	"units":               "Time (ms),speed [mm/s],on,label\n0,1234500,0,Größe\n250,-2 m/s,1,b c\n",
	"row of units":        "time,speed,on,label\nms,m/s,-,\n0,1234.5,0,Größe\n250,-2,1,b c\n",
	"pandas":              ",speed,t,on,label\n0,1234.5,0.0,0.0,Größe\n1,-2.0,0.25,1.0,b c\n",
	"joined files":        "time,speed,on,label\n0,1234.5,0,Größe\ntime,speed,on,label\n0.25,-2,1,b c\n",
	"further columns":     "time,speed,y,on,label,Remarks\n0,1234.5,7,0,Größe,\n0.25,-2,8,1,b c,see log\n",
}

func TestEverySpellingGivesTheSameTable(t *testing.T) {
	const want = `[0 0.25] speed: 1234.5 -2 on: 0 1 label: "Größe" "b c"`
	noted := map[string]int{"Windows-1252": 1, "further columns": 2}
	for name, text := range spellings {
		table, notes, err := Read(iotest.OneByteReader(strings.NewReader(text)), catalog())
		if err != nil {
			t.Errorf("%s: %v", name, err)
		} else if show(table) != want || len(notes) != noted[name] {
			t.Errorf("%s gives %s and the notes %q", name, show(table), notes)
		}
	}
}

func TestParticularTables(t *testing.T) {
	for text, want := range map[string]string{
		"t,T [degC]\n0,20":                             "[0] T: 293.15",
		"time,push [km/s2]\n0,2\n1,3 m/s2":             "[0 1] push: 2000 3",
		"time;speed\n0;1.000,5\n1;1.234 m/s":           "[0 1] speed: 1000.5 1234",
		"time;speed\n0;1,234e3 m/s":                    "[0] speed: 1234",
		"speed,time\n1,0\n#5,1\n# a remark, then\n2,2": "[0 2] speed: 1 2",
		"time,a\n0,1 2\n1,3 4":                         "[0 1] a: 1 2 3 4",
		"time;a[2]\n0;1,234":                           "[0] a[2]: 1.234",
		"time\tspeed\n0\t1.234":                        "[0] speed: 1.234",
		"time;speed\n0;1.234\n1;1.000,5":               "[0 1] speed: 1234 1000.5",
		"time,gear\n0,010\n1,-1.28e2\n2,0x7f":          "[0 1 2] gear: 10 -128 127",
		"label,time\n#1,0\n\"a\n\"\"b\",1\n'=1+1,2":    `[0 1 2] label: "#1" "a\n\"b" "=1+1"`,
	} {
		if table, _, err := Read(strings.NewReader(text), catalog()); err != nil {
			t.Errorf("%q: %v", text, err)
		} else if show(table) != want {
			t.Errorf("%q gives %s, not %s", text, show(table), want)
		}
	}
}

var faults = map[string]string{
	"":                                        "no line names the columns",
	"0,1\n1,2":                                "no line names the columns",
	"PK\x03\x04":                              "save the sheet as CSV",
	"time,speed\n":                            "line 1: no values follow",
	"speed,gear\n1,2":                         `line 1, column 1: no column is named "time"`,
	"Run 7\ntime,sped\n0,1":                   `line 2, column 2: there is no variable "sped"; did you mean "speed"?`,
	"time,velocity\n0,1":                      "line 1, column 2: there is no variable \"velocity\", so the column is not used\nno column names an input",
	"time,RX\n0,1":                            `line 1, column 2: "RX" could be "Rx" or "rx"`,
	"time,speed,Speed\n0,1,2":                 "line 1, column 3: column 2 already holds speed",
	"time,a,a[1]\n0,1 2,3":                    "line 1, column 3: column 2 already holds a",
	"time,a[0]\n0,1":                          "indices start at 1",
	"time,a\n0,1":                             "line 2, column 2: a: a needs 2 values",
	"time,mass\n0,1":                          "line 1, column 2: mass cannot change during a run; give it with --set",
	"time,speed [kg]\n0,1":                    `line 1, column 2: "kg" cannot be converted to "m/s"`,
	"time,speed\n0,1,5":                       `line 2, column 3: "5" has no name above it; with decimal commas`,
	"time,speed\n0,\"1,234\"":                 "line 2, column 2: speed: 1,234 is ambiguous",
	"time;speed\n0;1.234":                     "line 2, column 2: speed: 1.234 is ambiguous",
	"time;speed\n0,5;1.234":                   "line 2, column 2: speed: 1.234 is ambiguous",
	"time,speed\n1,1\n\n0.5,1":                "line 4, column 1: the time goes back from 1 to 0.5",
	"time,speed\n0,1\n1":                      "line 3, column 2: speed: the value is missing",
	"time,speed\n0,1\n#DIV/0!,2":              `line 3, column 1: time: "#DIV/0!" is not a number`,
	"remark,time,speed\n#1 up,0,1\nend,1,2":   "line 2, column 1: this may be a comment or a row of values",
	"speed,time\n1,0\n#Fehler,1":              "line 3, column 1: this may be a comment or a row of values",
	"time,speed\n0,1\ntime,speed,gear\n1,2,3": `line 3, column 3: "gear" has no name above it`,
	"time,speed\n0,\"1,234 m/s\"":             "line 2, column 2: speed: 1,234 is ambiguous",
	"time,speed\n0,NaN":                       `line 2, column 2: speed: "NaN" is not a number`,
	"time,speed\n0,inf":                       "line 2, column 2: speed: inf is not a finite number",
	"time,gear\n0,128":                        "line 2, column 2: gear: 128 is out of the range of Int8",
	"time,gear\n0,1.5":                        `line 2, column 2: gear: "1.5" is not a whole number`,
	"time,on\n0,2":                            `line 2, column 2: on: "2" is not true, false, 1 or 0`,
	"time,label\n0,\"a\nb\"\n1,\"c":           "line 4, column 2: the quote is never closed",
}

func TestFaultsNameThePlaceAndTheCause(t *testing.T) {
	for text, want := range faults {
		if _, _, err := Read(strings.NewReader(text), catalog()); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives the error %v, which lacks %q", text, err, want)
		}
	}
}

func TestFloatsAreInterpolatedAndTheRestIsHeld(t *testing.T) {
	table, _, err := Read(strings.NewReader("time,speed,gear\n1,10,1\n3,20,1\n3,0,1\n5,8,2\n6,8,2"), catalog())
	if err != nil {
		t.Fatal(err)
	}
	if jumps := list(table.Jumps()); !slices.Equal(jumps, []float64{3, 5}) {
		t.Errorf("the jumps are at %v", jumps)
	}
	for _, want := range [][3]float64{{0, 10, 1}, {2, 15, 1}, {3 - 1e-12, 0, 1}, {4.5, 6, 1}, {5, 8, 2}, {9, 8, 2}} {
		var words [2]uint64
		time := want[0]
		table.MoveTo(time, 1e-9)
		for i, c := range table.Columns {
			table.Values(variable.Values{Words: words[i:]}, c)
		}
		if got := [3]float64{time, math.Float64frombits(words[0]), float64(words[1])}; got != want {
			t.Errorf("at %v the values are %v, not %v", time, got, want)
		}
	}
}

func TestNumbersAndTextsSurviveAnyDialect(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		dialect := rapid.SampledFrom([]string{",.", ";,", "\t.", "\t,", "|."}).Draw(t, "dialect")
		end := rapid.SampledFrom([]string{"\n", "\r\n", "\n\n"}).Draw(t, "end")
		text, want := strings.Join([]string{"time", "speed", "label"}, dialect[:1])+end, [2]variable.Values{}
		for row := range rapid.IntRange(1, 5).Draw(t, "rows") {
			x, label := rapid.Float64().Draw(t, "x"), rapid.StringMatching(`[a-zé0-9 ,;"'=#\t\n]*`).Draw(t, "label")
			numbers := strings.ReplaceAll(fmt.Sprint(row, ".5", dialect[:1], strconv.FormatFloat(x, 'g', -1, 64)), ".", dialect[1:])
			text += numbers + dialect[:1] + `"` + strings.ReplaceAll(variable.Guard(label), `"`, `""`) + `"` + end
			want[0].Words, want[1].Texts = append(want[0].Words, math.Float64bits(x)), append(want[1].Texts, label)
		}
		table, _, err := Read(strings.NewReader(text), catalog())
		if err != nil {
			t.Fatalf("%q: %v", text, err)
		}
		if _, columns := contents(table); !reflect.DeepEqual(columns, want[:]) {
			t.Fatalf("%q is misread as %s", text, show(table))
		}
	})
}

func TestALongFileIsNotHeldInMemory(t *testing.T) {
	folder := t.TempDir()
	t.Setenv("TMPDIR", folder)
	t.Setenv("TMP", folder)
	const length = 400
	label := func(row int) string { return strings.Repeat("é\n", row*25) + strings.Repeat("x", row/399*3*blockSize) }
	var text strings.Builder
	text.WriteString("time;label;speed\r\n")
	for row := range length {
		fmt.Fprintf(&text, "%d;\"%s\";%d,5\r\n", row, strings.ReplaceAll(label(row), "\n", "\r\n"), row)
	}
	heap := func() int64 {
		var statistics runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&statistics)
		return int64(statistics.HeapAlloc)
	}
	before := heap()
	table, _, err := Read(strings.NewReader(text.String()), catalog())
	if err != nil {
		t.Fatal(err)
	}
	if held := heap() - before; held > int64(text.Len()/4) {
		t.Errorf("%d bytes are held for a file of %d", held, text.Len())
	}
	values := variable.Values{Words: make([]uint64, 1), Texts: make([]string, 1)}
	for row := range length {
		table.MoveTo(float64(row), 0)
		table.Values(values, table.Columns[0])
		table.Values(values, table.Columns[1])
		if values.Texts[0] != label(row) || math.Float64frombits(values.Words[0]) != float64(row)+0.5 {
			t.Fatalf("row %d is misread", row)
		}
	}
	table.Close()
	if left, _ := os.ReadDir(folder); len(left) > 0 {
		t.Errorf("%v stay behind", left)
	}
}

func FuzzRead(f *testing.F) {
	for _, text := range spellings {
		f.Add([]byte(text))
	}
	for text := range faults {
		f.Add([]byte(text))
	}
	variables := catalog()
	f.Fuzz(func(t *testing.T, data []byte) {
		table, _, err := Read(bytes.NewReader(data), variables)
		if err != nil {
			return
		}
		defer table.Close()
		times, _ := contents(table)
		if len(times) != table.length || table.Err != nil || !slices.IsSorted(times) || !slices.IsSorted(list(table.Jumps())) {
			t.Fatalf("the times of %d rows are %v: %v", table.length, times, table.Err)
		}
	})
}

func BenchmarkRead(b *testing.B) {
	data := []byte("time,speed\n")
	for i := range 100_000 {
		data = fmt.Appendln(data, float64(i)/1000, ",", math.Sin(float64(i)))
	}
	b.SetBytes(int64(len(data)))
	for b.Loop() {
		table, _, err := Read(bytes.NewReader(data), catalog())
		if err != nil {
			b.Fatal(err)
		}
		table.Close()
	}
}
