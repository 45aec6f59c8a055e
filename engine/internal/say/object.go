package say

import (
	"cmp"
	"encoding/json"
	"fmt"
	"strings"
	"unicode"
)

// An Object is a JSON object: the fields of a struct, and then some whose names are not known in advance.
type Object struct {
	Struct any
	More   []Field
}

// A Field is one entry of an [Object].
type Field struct {
	Name  string // needs no escaping
	Value any
}

// MarshalJSON writes the fields in their order.
func (o Object) MarshalJSON() ([]byte, error) {
	text, err := json.Marshal(o.Struct)
	for _, f := range o.More {
		value, fault := json.Marshal(f.Value)
		if err = cmp.Or(err, fault); err != nil {
			return nil, err
		}
		if text = text[:len(text)-1]; len(text) > 1 {
			text = append(text, ',')
		}
		text = fmt.Appendf(text, `"%s":%s}`, f.Name, value)
	}
	return text, err
}

// Lower returns a title for use within a sentence. An abbreviation keeps its capitals.
func Lower(title string) string {
	if len(title) > 1 && unicode.IsLower(rune(title[1])) {
		return strings.ToLower(title[:1]) + title[1:]
	}
	return title
}
