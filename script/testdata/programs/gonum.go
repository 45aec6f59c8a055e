// Gonum takes the user's functions and types.
package main

import (
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

type hilbert int

func (h hilbert) Dims() (int, int)    { return int(h), int(h) }
func (h hilbert) At(i, j int) float64 { return 1 / float64(i+j+1) }
func (h hilbert) T() mat.Matrix       { return h }

func main() {
	x := floats.Span(make([]float64, 5), 0, 1)
	y := []float64{1, 3, 4, 8, 9}
	fmt.Println(stat.LinearRegression(x, y, nil, false))
	fmt.Println(stat.Quantile(0.5, stat.Empirical, y, nil), integrate.Trapezoidal(x, y), quad.Fixed(math.Sin, 0, 1, 8, nil, 0))
	normal := distuv.Normal{Mu: 1, Sigma: 2, Src: rand.NewPCG(1, 2)}
	fmt.Println(normal.Rand(), normal.Quantile(0.99), distuv.UnitNormal.CDF(1))

	var product mat.Dense
	product.Mul(hilbert(2), mat.NewDense(2, 2, y[:4]))
	fmt.Printf("%.3f\n", mat.Formatted(&product))
	fmt.Println(mat.Det(hilbert(3)), product.RawMatrix().Stride)

	best, err := optimize.Minimize(optimize.Problem{Func: func(x []float64) float64 { return (x[0] - 3) * (x[0] - 3) }}, []float64{0}, nil, &optimize.NelderMead{})
	fmt.Printf("%.4f %v %v\n", best.X, best.Status, err)
}
