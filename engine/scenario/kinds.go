package scenario

import (
	"slices"
	"strings"

	"github.com/hopskip-sim/hopskip/engine"
	"github.com/hopskip-sim/hopskip/engine/private/inner"
)

var kindKey = wordKey("kind", func(t target) *engine.Kind { return &t.Kind }, kindWords()...).readFirst().mayBeOwnColumn()

func kindWords() (words []choice[engine.Kind]) {
	for _, kind := range inner.Engine.Kinds() {
		words = append(words, word(kind))
	}
	return words
}

// The engine knows which kinds take a key.
func init() {
	for _, k := range networkKeys.all {
		whole, _, _ := strings.Cut(k.name, ".")
		kinds := []string{}
		for _, kind := range inner.Engine.Kinds() {
			if inner.Engine.Takes(kind, whole) {
				kinds = append(kinds, string(kind))
			}
		}
		if len(kinds) < len(inner.Engine.Kinds()) {
			k.onlyFor(kinds...)
		}
	}
}

// linkKeys serve a table without kinds, in which a column such as "Window" is the user's own.
var linkKeys = newKeySet("", slices.DeleteFunc(slices.Clone(networkKeys.keys), func(k *key) bool { return !inner.Engine.Takes(engine.Link, k.name) })...)

// narrowToLinks has a table of networks that has no column for kinds read by the keys of links.
func (t *table) narrowToLinks() {
	if t.keys == networkKeys && !slices.ContainsFunc(t.cells, func(heading string) bool { return networkKeys.match(heading).key == kindKey }) {
		t.keys, t.advise = linkKeys, func(heading string) (string, bool) { return advise(heading, linkKeys, columnKeys) }
	}
}

func (v value) preset() (engine.Preset, error) {
	text, err := v.text()
	return engine.Preset(text), err
}
