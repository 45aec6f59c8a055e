package stats

import (
	"math"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"
)

// Bounds say what the trials that were not run might hold.
type Bounds struct {
	Scale   float64 // of the moments
	Ceiling float64 // no value is greater
	Reach   float64 // nor is any trial's mean further than this from those seen
	Certain bool    // nothing is drawn, so all trials are the same
}

// Interval follows Gaffke's bound for the mean of a bounded variable: a quantile of the mean of the observations and
// one extreme value, under weights from a flat Dirichlet distribution. A beta distribution with the
// same mean and variance stands in for that of the weighted mean, which is exact for observations of 0 and 1.
func (m *Moments) Interval(mean float64, b Bounds, tail float64) (low, high float64) {
	if b.Certain || b.Ceiling == 0 && m.most == 0 {
		return mean, mean
	}
	n, variance, least, most := float64(m.trials), m.variance(b.Scale), float64(^m.least)/b.Scale, float64(m.most)/b.Scale
	b.Ceiling = max(b.Ceiling, most)
	floor, ceiling := max(0, least-b.Reach), min(b.Ceiling, most+b.Reach)
	width := ceiling - floor
	end := func(extreme, p float64) float64 {
		centre := (n*(mean-floor)/width + extreme) / (n + 1)
		gap := extreme - (mean-floor)/width
		spread := n / (n + 1) * (variance/(width*width) + gap*gap/(n+1)) / (n + 2)
		if centre <= 0 || centre >= 1 || spread <= 0 {
			return floor + width*extreme
		}
		size := centre*(1-centre)/spread - 1
		return floor + width*betaQuantile(centre*size, (1-centre)*size, p)
	}
	low, high = end(0, tail), end(1, 1-tail)
	if floor > 0 || ceiling < b.Ceiling { // the extremes rest on the observations, of which a few can lie close together by luck
		if m.trials < 2 {
			return 0, b.Ceiling
		}
		margin := distuv.StudentsT{Sigma: 1, Nu: min(n-1, 1e4)}.Quantile(1-tail) * math.Sqrt(variance/(n-1))
		low, high = min(low, mean-margin), max(high, mean+margin)
	}
	return max(0, min(low, mean)), min(b.Ceiling, max(high, mean))
}

// betaQuantile uses limiting forms where the parameters are too large for the continued fraction to converge.
func betaQuantile(a, b, p float64) float64 {
	switch {
	case a > b:
		return 1 - betaQuantile(b, a, 1-p)
	case a > 1e4: // normal, with the first correction for skew
		sum, z := a+b, mathext.NormalQuantile(p)
		skew := 2 * (b - a) * math.Sqrt(sum+1) / ((sum + 2) * math.Sqrt(a*b))
		return a/sum + math.Sqrt(a*b/(sum+1))/sum*(z+skew*(z*z-1)/6)
	case b > 1e5*max(a, 1): // gamma
		g := mathext.GammaIncRegInv(a, p)
		return g / (g + b)
	}
	return mathext.InvRegIncBeta(a, b, p)
}
