package plot

import (
	"fmt"
	"image/color"
	"io"
	"math"
	"slices"

	gonum "gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/fmugen/fmugen/internal/run/variable"
)

const (
	pictureWidth vg.Length = 720
	panelHeight  vg.Length = 130
	legendWidth  vg.Length = 55
	pixelColumns           = 2048 // Thinning gives between half as many and as many.
	strokeLength           = 48   // The rasterizer's time grows with the square of a stroke's points. Strokes overlap, so their corners are joined.
)

func (p *Plot) writePicture(to io.Writer, format string) error {
	height := 50 + panelHeight*vg.Length(max(len(p.panels), 2))
	var canvas vg.CanvasWriterTo = vgsvg.New(pictureWidth, height)
	if format == "png" {
		canvas = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(pictureWidth, height), vgimg.UseDPI(120))}
	}
	page := draw.New(canvas)
	page.SetColor(color.White)
	page.Fill(page.Path())
	heading := gonum.New().Title.TextStyle
	heading.Font = sans(13)
	page.FillText(heading, vg.Point{X: pictureWidth / 2, Y: height - 6}, p.title)

	tiles := draw.Tiles{Rows: len(p.panels), Cols: 1, PadTop: 26, PadBottom: 6, PadLeft: 10, PadRight: 16}
	charts := make([][]*gonum.Plot, len(p.panels))
	for i, panel := range p.panels {
		charts[i] = []*gonum.Plot{p.chart(panel, i == len(p.panels)-1)}
		if len(panel.lines) > 1 {
			tiles.PadRight = 16 + legendWidth
		}
	}
	if len(charts) > 0 {
		for i, areas := range gonum.Align(charts, tiles, page) {
			charts[i][0].Draw(areas[0])
		}
	}
	_, err := canvas.WriteTo(to)
	return err
}

func sans(size vg.Length) font.Font {
	return font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
}

func (p *Plot) chart(panel *panel, isLast bool) *gonum.Plot {
	chart := gonum.New()
	chart.BackgroundColor = nil
	chart.Title.Text, chart.Title.Padding, chart.Title.TextStyle.Font = panel.title, 2, sans(11)
	legend := &chart.Legend
	legend.Top, legend.XOffs, legend.Padding, legend.ThumbnailWidth, legend.TextStyle.Font = true, legendWidth, 3, 14, sans(8)
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{Y: 220}, color.Gray{Y: 220}
	chart.Add(grid)
	for i, l := range panel.lines {
		style := draw.LineStyle{Color: colour(i), Width: 1}
		for _, piece := range pieces(l, !panel.column.Continuous) {
			if len(piece) == 1 {
				chart.Add(&plotter.Scatter{XYs: piece, GlyphStyle: draw.GlyphStyle{Color: style.Color, Radius: 1.5, Shape: draw.CircleGlyph{}}})
			}
			for ; len(piece) > 1; piece = piece[min(len(piece)-1, strokeLength):] {
				chart.Add(&plotter.Line{XYs: piece[:min(len(piece), strokeLength+2)], LineStyle: style})
			}
		}
		if len(panel.lines) > 1 {
			chart.Legend.Add(l.name+" ", &plotter.Line{LineStyle: style})
		}
	}
	chart.X.Min, chart.X.Max = padded(p.start, p.stop, 0)
	chart.Y.Min, chart.Y.Max = padded(chart.Y.Min, chart.Y.Max, 0.06)
	chart.X.Tick.Marker = ticks{count: 8, unmarked: !isLast}
	chart.Y.Tick.Marker = ticks{count: 4, whole: !variable.IsFloat(panel.column.Type)}
	for _, axis := range []*gonum.Axis{&chart.X, &chart.Y} {
		axis.Padding, axis.Tick.Length, axis.Tick.Label.Font, axis.Label.TextStyle.Font = 0, 3, sans(9), sans(10)
	}
	if isLast {
		chart.X.Label.Text = "time [s]"
	}
	return chart
}

// pieces returns the parts of a line between its gaps. A value that is held gets a corner before each change.
func pieces(l *line, held bool) []plotter.XYs {
	points := l.points
	if len(points) > 2*pixelColumns {
		points = thin(slices.Clone(points), pixelColumns)
	}
	var all []plotter.XYs
	var piece plotter.XYs
	for _, at := range slices.Concat(points, []point{{y: math.NaN()}}) {
		if math.IsNaN(at.y) {
			if piece != nil {
				all, piece = append(all, piece), nil
			}
			continue
		}
		if held && piece != nil {
			piece = append(piece, plotter.XY{X: at.x, Y: piece[len(piece)-1].Y})
		}
		piece = append(piece, plotter.XY{X: at.x, Y: at.y})
	}
	return all
}

func colour(i int) color.Color {
	c := color.RGBA{A: 255}
	_, _ = fmt.Sscanf(colours[i], "#%02x%02x%02x", &c.R, &c.G, &c.B) // They are constants.
	return c
}
