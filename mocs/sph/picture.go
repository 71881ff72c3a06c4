package sph

import (
	"image"
	"image/color"
	"image/draw"
	"image/png"
	"io"
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// WritePNG draws the particles in the colours of their tracers, and the edges of the parts, as seen from above and before.
func (s Scene) WritePNG(w io.Writer) error {
	// The first is the clear liquid. The others repeat.
	palette := []color.RGBA{{185, 215, 240, 255}, {213, 60, 40, 255}, {0, 158, 115, 255}, {240, 190, 40, 255}, {150, 80, 190, 255}}
	c := newCanvas(s.Parts)
	for _, part := range s.Parts {
		corners := part.Vertices()
		for i := range 4 {
			c.line(corners[i], corners[(i+1)%4])
			c.line(corners[i+4], corners[(i+1)%4+4])
			c.line(corners[i], corners[i+4])
		}
	}
	for _, p := range s.Particles {
		colour := palette[0]
		if p.Tracer > 0 {
			colour = palette[1+int(p.Tracer-1)%(len(palette)-1)]
		}
		c.ball(p.Position, 0.4*float64(s.Spacing), colour)
	}
	return png.Encode(w, c.image)
}

// A canvas is an image that knows how near to the eye each pixel is.
type canvas struct {
	image    *image.RGBA
	nearness []float64
	origin   vector
	scale    float64 // in pixels per metre
}

// view turns a point so that x leads right, y down and z to the eye.
func view(v vector) vector {
	const sinTurn, cosTurn, sinTilt, cosTilt = 0.28, 0.96, 0.6, 0.8
	x, away := cosTurn*v.X+sinTurn*v.Y, cosTurn*v.Y-sinTurn*v.X
	return vector{X: x, Y: -cosTilt*v.Z - sinTilt*away, Z: sinTilt*v.Z - cosTilt*away}
}

func newCanvas(parts []r3.Box) *canvas {
	const longSide, margin = 720, 12
	c, size := &canvas{scale: 1}, vector{}
	if len(parts) > 0 {
		low, high := view(parts[0].Min), view(parts[0].Min)
		for _, part := range parts {
			for _, corner := range part.Vertices() {
				v := view(corner)
				low.X, low.Y, high.X, high.Y = min(low.X, v.X), min(low.Y, v.Y), max(high.X, v.X), max(high.Y, v.Y)
			}
		}
		if extent := max(high.X-low.X, high.Y-low.Y); extent > 0 {
			c.origin, c.scale = low, longSide/extent
			size = r3.Scale(c.scale, r3.Sub(high, low))
		}
	}
	c.origin = r3.Sub(c.origin, vector{X: margin / c.scale, Y: margin / c.scale})
	c.image = image.NewRGBA(image.Rect(0, 0, int(size.X)+2*margin, int(size.Y)+2*margin))
	draw.Draw(c.image, c.image.Rect, image.White, image.Point{}, draw.Src)
	c.nearness = make([]float64, c.image.Rect.Dx()*c.image.Rect.Dy())
	for i := range c.nearness {
		c.nearness[i] = math.Inf(-1)
	}
	return c
}

func (c *canvas) pixelOf(v vector) vector { return r3.Scale(c.scale, r3.Sub(view(v), c.origin)) }

func (c *canvas) set(x, y int, nearness float64, colour color.RGBA) {
	if i := y*c.image.Rect.Dx() + x; image.Pt(x, y).In(c.image.Rect) && nearness > c.nearness[i] {
		c.nearness[i] = nearness
		c.image.SetRGBA(x, y, colour)
	}
}

func (c *canvas) line(from, to vector) {
	start, way := c.pixelOf(from), r3.Sub(c.pixelOf(to), c.pixelOf(from))
	dots := math.Ceil(max(math.Abs(way.X), math.Abs(way.Y), 1))
	for i := 0.0; i <= dots; i++ {
		at := r3.Add(start, r3.Scale(i/dots, way))
		c.set(int(at.X), int(at.Y), at.Z, color.RGBA{70, 70, 70, 255})
	}
}

func (c *canvas) ball(centre vector, radius float64, colour color.RGBA) {
	at, r := c.pixelOf(centre), max(radius*c.scale, 1)
	for y := int(at.Y - r); y <= int(at.Y+r); y++ {
		for x := int(at.X - r); x <= int(at.X+r); x++ {
			dx, dy := float64(x)+0.5-at.X, float64(y)+0.5-at.Y
			if height := math.Sqrt(r*r - dx*dx - dy*dy); height >= 0 {
				lit := func(channel uint8) uint8 { return uint8(float64(channel) * (0.55 + 0.45*height/r)) }
				c.set(x, y, at.Z+height, color.RGBA{lit(colour.R), lit(colour.G), lit(colour.B), 255})
			}
		}
	}
}
