package sph

import (
	"bufio"
	"fmt"
	"io"
)

// WriteVTK writes the particles with their velocity, pressure, volume and tracer, in VTK's legacy format.
func (s Scene) WriteVTK(w io.Writer) error {
	const vertex = 1
	points := make([]vector, len(s.Particles))
	for i, p := range s.Particles {
		points[i] = p.Position
	}
	out := writeGrid(w, "particles", points, 1, vertex)
	fmt.Fprintf(out, "POINT_DATA %d\nFIELD particles 4\n", len(points))
	field := func(name string, components int, kind string, values func(p Particle) []any) {
		fmt.Fprintln(out, name, components, len(points), kind)
		for _, p := range s.Particles {
			fmt.Fprintln(out, values(p)...)
		}
	}
	field("velocity", 3, "double", func(p Particle) []any { return []any{p.Velocity.X, p.Velocity.Y, p.Velocity.Z} })
	field("pressure", 1, "double", func(p Particle) []any { return []any{float64(p.Pressure)} })
	field("volume", 1, "double", func(p Particle) []any { return []any{float64(p.Volume)} })
	field("tracer", 1, "int", func(p Particle) []any { return []any{p.Tracer} })
	return out.Flush()
}

// WritePartsVTK writes the boxes of the envelope, in VTK's legacy format.
func (s Scene) WritePartsVTK(w io.Writer) error {
	const hexahedron = 12
	var corners []vector
	for _, part := range s.Parts {
		corners = append(corners, part.Vertices()...)
	}
	return writeGrid(w, "parts", corners, 8, hexahedron).Flush()
}

// writeGrid makes a cell of each run of so many points. The returned writer keeps the first error.
func writeGrid(w io.Writer, title string, points []vector, run, cellType int) *bufio.Writer {
	out, cells := bufio.NewWriter(w), len(points)/run
	fmt.Fprintf(out, "# vtk DataFile Version 3.0\n%s\nASCII\nDATASET UNSTRUCTURED_GRID\nPOINTS %d double\n", title, len(points))
	for _, p := range points {
		fmt.Fprintln(out, p.X, p.Y, p.Z)
	}
	fmt.Fprintln(out, "CELLS", cells, cells*(run+1))
	for cell := range cells {
		fmt.Fprint(out, run)
		for i := range run {
			fmt.Fprint(out, " ", cell*run+i)
		}
		fmt.Fprintln(out)
	}
	fmt.Fprintln(out, "CELL_TYPES", cells)
	for range cells {
		fmt.Fprintln(out, cellType)
	}
	return out
}
