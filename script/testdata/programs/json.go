package main

import (
	"encoding/json"
	"fmt"
	"os"
	"strings"
	"time"
)

type Kind int

func (k Kind) MarshalText() ([]byte, error)  { return []byte(fmt.Sprint("kind", int(k))), nil }
func (k *Kind) UnmarshalText(b []byte) error { *k = Kind(len(b)); return nil }

type Money struct{ cents int }

func (m *Money) MarshalJSON() ([]byte, error) { return json.Marshal(float64(m.cents) / 100) }
func (m *Money) UnmarshalJSON(b []byte) error {
	var f float64
	err := json.Unmarshal(b, &f)
	m.cents = int(f * 100)
	return err
}

type base struct {
	ID     int `json:"id"`
	secret string
}
type Extra struct {
	Note string `json:"note,omitempty"`
}
type Item struct {
	base
	*Extra
	Name   string `json:"name"`
	Skip   int    `json:"-"`
	N      int64  `json:",string"`
	Kids   []Item `json:"kids,omitempty"`
	Any    any
	When   time.Time `json:",omitzero"`
	hidden int
}
type Order struct {
	base
	Kind  Kind
	Kinds map[Kind][]Kind `json:",omitempty"`
	Price Money
	Tip   *Money `json:"tip,omitempty"`
	Wait  time.Duration
	List  []Money
}
type Alias struct{ V int }

func (a Alias) MarshalJSON() ([]byte, error) {
	type plain Alias
	return json.Marshal(struct {
		plain
		Twice int
	}{plain(a), 2 * a.V})
}
func show(v any) { b, err := json.Marshal(v); fmt.Println(string(b), err) }
func main() {
	item := Item{base: base{1, "s"}, Extra: &Extra{"<n>"}, Name: "a", N: 5, Kids: []Item{{Name: "k"}}, Any: Extra{"any"}}
	show(item)
	show(&item)
	show(map[string]any{"i": item.Kids, "k": Kind(1), "n": nil})
	show([]any{Alias{2}, (*Item)(nil)})
	order := Order{Kind: 2, Kinds: map[Kind][]Kind{1: {3}}, Price: Money{150}, List: []Money{{5}}}
	show(order)
	show(&order)
	show(Order{})
	var back Item
	err := json.Unmarshal([]byte(`{"id":7,"note":"x","name":"n","N":"3","kids":[{"name":"k","Any":[1,{"a":true}]}],"hidden":1}`), &back)
	fmt.Println(err, back.ID, back.Note, back.Name, back.N, back.hidden, back.Kids[0].Any)
	var list []struct {
		A int
		b int
	}
	var byName map[string]*Extra
	var m Money
	var k Kind
	var loose any
	json.NewDecoder(strings.NewReader(`[{"a":1,"b":2}]`)).Decode(&list)
	json.Unmarshal([]byte(`{"x":{"note":"y"}}`), &byName)
	json.Unmarshal([]byte(`2.5`), &m)
	json.Unmarshal([]byte(`"four"`), &k)
	json.Unmarshal([]byte(`{"a":[1]}`), &loose)
	fmt.Println(list, *byName["x"], m, k, loose.(map[string]any)["a"].([]any)[0].(float64))
	enc := json.NewEncoder(os.Stdout)
	enc.SetIndent("", " ")
	enc.SetEscapeHTML(false)
	enc.Encode([]any{item.Extra, Kind(1)})
}
