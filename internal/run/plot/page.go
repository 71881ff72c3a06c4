package plot

import (
	_ "embed"
	"encoding/binary"
	"html/template"
	"io"
	"math"
	"sync"

	"github.com/fmugen/fmugen/internal/run/variable"
)

var (
	//go:embed page.html
	pageText string
	//go:embed page.js
	script string

	page = sync.OnceValue(func() *template.Template { return template.Must(template.New("page").Parse(pageText)) })
)

type pageData struct {
	Start  float64     `json:"start"`
	Stop   float64     `json:"stop"`
	Panels []pagePanel `json:"panels"`
}

type pagePanel struct {
	Title string     `json:"-"`
	Held  bool       `json:"held"`
	Whole bool       `json:"whole"`
	Lines []pageLine `json:"lines"`
}

type pageLine struct {
	Name   string `json:"name"`
	Colour string `json:"colour"`
	Points []byte `json:"points"` // Pairs of little-endian doubles, since JSON has no NaN.
}

func (p *Plot) writePage(to io.Writer) error {
	data, thinned := pageData{Panels: []pagePanel{}}, false
	data.Start, data.Stop = padded(p.start, p.stop, 0)
	for _, panel := range p.panels {
		shown := pagePanel{Title: panel.title, Held: !panel.column.Continuous, Whole: !variable.IsFloat(panel.column.Type)}
		for i, l := range panel.lines {
			points := make([]byte, 0, 16*len(l.points))
			for _, at := range l.points {
				points = binary.LittleEndian.AppendUint64(points, math.Float64bits(at.x))
				points = binary.LittleEndian.AppendUint64(points, math.Float64bits(at.y))
			}
			shown.Lines, thinned = append(shown.Lines, pageLine{l.name, colours[i], points}), thinned || l.thinned
		}
		data.Panels = append(data.Panels, shown)
	}
	return page().Execute(to, map[string]any{"Title": p.title, "Rows": p.rows, "Thinned": thinned, "Data": data, "Script": template.JS(script)})
}
