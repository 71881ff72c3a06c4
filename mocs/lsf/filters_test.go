package lsf_test

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/unit"

	"github.com/fmugen/fmugen/kernel"
	"github.com/fmugen/fmugen/mocs/internal/network/view/viewtest"
	"github.com/fmugen/fmugen/mocs/lsf"
)

func TestTransferFunctionsMatchTheirInverseTransforms(t *testing.T) {
	for name, c := range map[string]struct {
		num, den []float64
		want     func(t float64) float64
	}{
		"constant":      {[]float64{3}, []float64{2}, func(float64) float64 { return 1.5 }},
		"lead":          {[]float64{3, 1}, []float64{1, 1}, func(t float64) float64 { return 1 + 2*math.Exp(-t) }},
		"leading zeros": {[]float64{0, 0, 0, 4}, []float64{0, 2, 2}, func(t float64) float64 { return 2 - 2*math.Exp(-t) }},
		"double pole":   {[]float64{1}, []float64{1, 2, 1}, func(t float64) float64 { return 1 - (1+t)*math.Exp(-t) }},
		"poles at zero": {[]float64{1, 2}, []float64{1, 0, 0}, func(t float64) float64 { return t + t*t }},
		"undamped":      {[]float64{2, 0}, []float64{1, 0, 4}, func(t float64) float64 { return math.Sin(2 * t) }},
	} {
		t.Run(name, func(t *testing.T) {
			viewtest.Check(t, 4, func(b *bench) {
				f := viewtest.Add(b, &lsf.TransferFunction[float64]{Num: c.num, Den: c.den})
				kernel.Tie(b.W, &f.In, 1)
				viewtest.Expect(b, &f.Out, c.want)
			})
		})
	}
}

func TestAButterworthFilterOfOrder12AtAGigahertz(t *testing.T) {
	const order, omega = 12, 2e9 * math.Pi
	var poles []complex128
	for k := range order {
		poles = append(poles, cmplx.Rect(omega, math.Pi*float64(2*k+order+1)/(2*order)))
	}
	viewtest.Check(t, 20/omega, func(b *bench) {
		f := viewtest.Add(b, &lsf.ZeroPole[float64]{Poles: poles, K: math.Pow(omega, order)})
		kernel.Tie(b.W, &f.In, 1)
		viewtest.Expect(b, &f.Out, stepResponse(math.Pow(omega, order), nil, poles))
	})
}

// randomRoots returns n roots in the left half plane, with magnitudes from scale to twice that.
func randomRoots(r *rand.Rand, n int, scale float64) (roots []complex128) {
	for len(roots) < n {
		size := scale * (1 + r.Float64())
		if root := cmplx.Rect(size, 1.7+r.Float64()); n-len(roots) > 1 && r.IntN(2) == 0 {
			roots = append(roots, root, cmplx.Conj(root))
		} else {
			roots = append(roots, complex(-size, 0))
		}
	}
	r.Shuffle(n, func(i, j int) { roots[i], roots[j] = roots[j], roots[i] })
	return roots
}

func polynomial(k float64, roots []complex128) (coefficients []float64) {
	product := []complex128{complex(k, 0)}
	for _, root := range roots {
		product = append(product, 0)
		for i := len(product) - 1; i > 0; i-- {
			product[i] -= root * product[i-1]
		}
	}
	for _, c := range product {
		coefficients = append(coefficients, real(c))
	}
	return coefficients
}

func TestRandomFiltersMatchTheirPartialFractionsInBothForms(t *testing.T) {
	for seed := range uint64(16) {
		r := rand.New(rand.NewPCG(seed, 0))
		scale, order := math.Pow(10, 10*r.Float64()-3), 1+r.IntN(6)
		zeros, poles := randomRoots(r, r.IntN(order+1), scale), randomRoots(r, order, scale)
		k := math.Pow(scale, float64(order-len(zeros)))
		err := viewtest.Compare(unit.Time(5/scale), func(b *bench) {
			factored := viewtest.Add(b, &lsf.ZeroPole[float64]{Zeros: zeros, Poles: poles, K: k})
			expanded := viewtest.Add(b, &lsf.TransferFunction[float64]{Num: polynomial(k, zeros), Den: polynomial(1, poles)})
			kernel.Tie(b.W, &factored.In, 1)
			kernel.Tie(b.W, &expanded.In, 1)
			viewtest.Expect(b, &factored.Out, stepResponse(k, zeros, poles))
			viewtest.Expect(b, &expanded.Out, stepResponse(k, zeros, poles))
		})
		if err != nil {
			t.Errorf("zeros %v, poles %v: %v", zeros, poles, err)
		}
	}
}

func randomMatrix(r *rand.Rand, rows, columns int) [][]float64 {
	m := make([][]float64, rows)
	for i := range m {
		for range columns {
			m[i] = append(m[i], r.NormFloat64())
		}
	}
	return m
}

func TestRandomStateSpacesMatchTheMatrixExponential(t *testing.T) {
	for seed := range uint64(6) {
		r := rand.New(rand.NewPCG(seed, 1))
		inputs, n, outputs := r.IntN(3), 1+r.IntN(4), 1+r.IntN(2)
		a, bm, c, d := randomMatrix(r, n, n), randomMatrix(r, n, inputs), randomMatrix(r, outputs, n), randomMatrix(r, outputs, inputs)
		start := randomMatrix(r, 1, n+inputs)[0] // x and then u, which is a state that stays
		joint := mat.NewDense(n+inputs, n+inputs, nil)
		for i := range n {
			joint.SetRow(i, append(a[i][:n:n], bm[i]...))
		}
		viewtest.Check(t, 2, func(b *bench) {
			s := viewtest.Add(b, &lsf.StateSpace[float64]{A: a, B: bm, C: c, D: d, Initial: start[:n],
				In: make([]lsf.In[float64], inputs), Out: make([]lsf.Out[float64], outputs)})
			for i := range s.In {
				kernel.Tie(b.W, &s.In[i], start[n+i])
			}
			for i := range s.Out {
				viewtest.Expect(b, &s.Out[i], func(t float64) float64 {
					var scaled, flow mat.Dense
					scaled.Scale(t, joint)
					flow.Exp(&scaled)
					return mat.Inner(mat.NewVecDense(n+inputs, append(c[i][:n:n], d[i]...)), &flow, mat.NewVecDense(n+inputs, start))
				})
			}
		})
	}
}
