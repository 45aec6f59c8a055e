package frame

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/hopskip-sim/hopskip/export/internal/store"
)

// missingWords are what R, spreadsheets and databases write for a missing number.
var missingWords = []string{"NA", "N/A", "#N/A", "NULL"}

func isMissingWord(text string) bool {
	return slices.Contains(missingWords, strings.ToUpper(strings.TrimSpace(text)))
}

// tidied returns a column of a CSV file as its writer meant it: as numbers if its only words are those for a missing
// value, and without spaces around its cells if its name has them too, as when a space follows every comma.
func (c *column) tidied(decimalComma bool) *column {
	out := &column{Column: c.Column}
	out.Name = strings.TrimSpace(c.Name)
	if c.Kind != store.Text {
		c.Name = out.Name
		return c
	}
	if numbers := c.textsAsNumbers(decimalComma); numbers != nil {
		out.Kind = store.Float
		for row, word := range c.words {
			if c.present[row] {
				out.setNumber(row, numbers[word])
			}
		}
		return out
	}
	if out.Name == c.Name {
		return c
	}
	for row := range c.words {
		if text := strings.TrimSpace(c.text(int32(row))); text != "" {
			out.setText(row, text)
		}
	}
	return out
}

// textsAsNumbers returns nil unless some text stands for a missing value, and all others are numbers.
func (c *column) textsAsNumbers(decimalComma bool) (numbers []float64) {
	if !slices.ContainsFunc(c.texts, isMissingWord) {
		return nil
	}
	for _, text := range c.texts {
		if decimalComma && strings.Contains(text, ".") { // The point might set off thousands.
			return nil
		} else if decimalComma {
			text = strings.Replace(text, ",", ".", 1)
		}
		x, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
		if isMissingWord(text) {
			x = math.NaN()
		} else if err != nil {
			return nil
		}
		numbers = append(numbers, x)
	}
	return numbers
}
