package sph_test

import (
	"image/png"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/fmugen/fmugen/mocs/sph"
)

func TestVTKHoldsEachParticle(t *testing.T) {
	scene := sph.Scene{Particles: []sph.Particle{
		{Position: r3.Vec{X: 1, Y: 2, Z: 3}, Velocity: r3.Vec{X: 0.5}, Pressure: 7, Volume: 1e-9, Tracer: 2}, {},
	}}
	var text strings.Builder
	if err := scene.WriteVTK(&text); err != nil {
		t.Fatal(err)
	}
	const want = "# vtk DataFile Version 3.0\nparticles\nASCII\nDATASET UNSTRUCTURED_GRID\nPOINTS 2 double\n1 2 3\n0 0 0\n" +
		"CELLS 2 4\n1 0\n1 1\nCELL_TYPES 2\n1\n1\nPOINT_DATA 2\nFIELD particles 4\nvelocity 3 2 double\n0.5 0 0\n0 0 0\n" +
		"pressure 1 2 double\n7\n0\nvolume 1 2 double\n1e-09\n0\ntracer 1 2 int\n2\n0\n"
	if text.String() != want {
		t.Errorf("got\n%s", text.String())
	}
}

func TestCamerasWriteAFileInEachPeriod(t *testing.T) {
	folder, r := t.TempDir(), newRig(0.1)
	clear, dyed := newPipe(r, mm), newPipe(r, mm)
	dyed.Tracer = 1
	r.join(&clear.N, &dyed.P)
	r.join(&clear.P, &add(r, &sph.Camera{File: filepath.Join(folder, "a.vtk"), Period: 0.2}).P)
	r.join(&clear.P, &add(r, &sph.Camera{File: filepath.Join(folder, "b.png"), Period: 1}).P)
	advance(t, start(t, r), 0.5)
	entries, _ := os.ReadDir(folder)
	var names []string
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	if !slices.Equal(names, []string{"a_0000.vtk", "a_0001.vtk", "a_0002.vtk", "a_parts.vtk", "b_0000.png"}) {
		t.Fatalf("the files are %v", names)
	}

	file, err := os.Open(filepath.Join(folder, "b_0000.png"))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	picture, err := png.Decode(file)
	if err != nil {
		t.Fatal(err)
	}
	var redness [2]int // of the left half and the right one
	for size, i := picture.Bounds().Size(), 0; i < size.X*size.Y; i++ {
		red, _, blue, _ := picture.At(i%size.X, i/size.X).RGBA()
		redness[2*(i%size.X)/size.X] += int(red) - int(blue)
	}
	if redness[0] >= 0 || redness[1] <= 0 {
		t.Errorf("the halves have a redness of %v, but the tracer is on the right", redness)
	}
}
