package frame

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/hopskip-sim/hopskip/export/internal/store"
)

// A Statistic sums up a group of rows in one value. Missing values are left out, and
// where a group has no other, its statistic is missing too.
type Statistic struct {
	name, source string
	compute      func(*split) *column
}

// As gives the statistic's column another name. By default it is one such as loss_rate_mean.
func (s Statistic) As(name string) Statistic { return Statistic{name, s.source, s.compute} }

// String gives the name of the statistic's column.
func (s Statistic) String() string { return cmp.Or(s.name, "no statistic") }

func (s Statistic) over(groups *split) *column {
	if s.compute == nil {
		fail("the statistic is empty: make one with a function such as frame.Mean")
	}
	c := s.compute(groups)
	c.Name, c.source = s.name, s.source
	return c
}

func numberColumn(unit string, values []float64) *column {
	c := &column{Column: store.Column{Kind: store.Float}, unit: unit}
	for i, x := range values {
		c.setNumber(i, x)
	}
	return c
}

// ofNumbers makes a statistic that has the unit of its column. Of true and false, it is a share.
func ofNumbers(name, suffix string, values func(*split, *column) []float64) Statistic {
	return Statistic{name + "_" + suffix, name, func(s *split) *column {
		c := s.frame.column(name).numeric()
		if c.Kind == store.Bool {
			return numberColumn(percent, values(s, c))
		}
		return numberColumn(c.unit, values(s, c))
	}}
}

// Count is the number of rows that meet all conditions, which are those of [Frame.Where].
func Count(conditions ...string) Statistic {
	return Statistic{cmp.Or(strings.Join(conditions, ", "), "count"), "", func(s *split) *column {
		met, _ := s.meeting(conditions)
		c := &column{Column: store.Column{Kind: store.Int}}
		for group, n := range met {
			c.set(group, uint64(n))
		}
		return c
	}}
}

// Share is the share of the rows that meet a condition, which is one of [Frame.Where].
func Share(condition string) Statistic {
	return Statistic{condition, "", func(s *split) *column { return numberColumn(percent, divide(s.meeting([]string{condition}))) }}
}

// meeting counts in each group the rows that meet all conditions, and those that have the values to test.
func (s *split) meeting(texts []string) (met, tested []float64) {
	conditions := make([]condition, len(texts))
	for i, text := range texts {
		conditions[i] = s.frame.condition(text)
	}
	met, tested = make([]float64, s.count), make([]float64, s.count)
	for i, row := range s.frame.rows {
		holds, known := true, true
		for _, c := range conditions {
			word, present := c.column.word(row)
			holds, known = holds && present && c.holds(word), known && present
		}
		if holds {
			met[s.groups[i]]++
		}
		if known {
			tested[s.groups[i]]++
		}
	}
	return met, tested
}

func divide(sums, counts []float64) []float64 {
	for i := range sums {
		sums[i] /= counts[i]
	}
	return sums
}

// Mean is the mean of a column.
func Mean(name string) Statistic {
	return ofNumbers(name, "mean", func(s *split, c *column) []float64 { return divide(s.sums(c)) })
}

// Sum is the sum of a column.
func Sum(name string) Statistic {
	return Statistic{name + "_sum", name, func(s *split) *column {
		c := s.frame.column(name).numeric()
		sums, counts := s.sums(c)
		for group, n := range counts {
			if n == 0 {
				sums[group] = math.NaN()
			}
		}
		return numberColumn(strings.TrimSuffix(c.unit, percent), sums)
	}}
}

// StdDev is the standard deviation of a column, as estimated from a sample: with n − 1.
func StdDev(name string) Statistic {
	return ofNumbers(name, "std_dev", func(s *split, c *column) []float64 {
		counts, means, squares := make([]float64, s.count), make([]float64, s.count), make([]float64, s.count)
		s.each(c, func(group int32, x float64) { // Welford's method
			step := x - means[group]
			counts[group]++
			means[group] += step / counts[group]
			squares[group] += step * (x - means[group])
		})
		for group, n := range counts {
			squares[group] = math.Sqrt(squares[group] / max(n-1, 0))
		}
		return squares
	})
}

// Min is the least value of a column of any kind.
func Min(name string) Statistic { return extreme(name, "min", 1) }

// Max is the greatest value of a column of any kind.
func Max(name string) Statistic { return extreme(name, "max", -1) }

// extreme finds the value that sorts first for a sign.
func extreme(name, suffix string, sign int) Statistic {
	return Statistic{name + "_" + suffix, name, func(s *split) *column {
		c, best := s.frame.column(name).single(), make([]int32, s.count)
		for group := range best {
			best[group] = math.MaxInt32 // a row that has no value
		}
		for i, row := range s.frame.rows {
			if group := s.groups[i]; c.compareRows(row, best[group], sign) < 0 {
				best[group] = row
			}
		}
		return c.picked(best)
	}}
}

// Quantile is the least value of a column that a share q of its values do not exceed: 0.5 gives the median, and
// 0.99 the 99th percentile. It is always a value that occurred, as in a study's summary and DuckDB's quantile_disc.
func Quantile(name string, q float64) Statistic {
	if !(q >= 0 && q <= 1) {
		fail("the quantile of %s is at %v, but must be at a share from 0 to 1, such as 0.99", name, q)
	}
	suffix := fmt.Sprintf("p%02s", strings.ReplaceAll(strconv.FormatFloat(100*q, 'g', 10, 64), ".", "_"))
	return ofNumbers(name, suffix, func(s *split, c *column) []float64 {
		quantiles := make([]float64, s.count)
		for group, values := range s.sortedValues(c) {
			quantiles[group] = math.NaN()
			if len(values) > 0 {
				rank := math.Ceil(q * float64(len(values)) * (1 - 1e-15)) // 0.07·100 is a little over 7
				quantiles[group] = values[max(int(rank), 1)-1]
			}
		}
		return quantiles
	})
}
