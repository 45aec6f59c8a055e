package engine

import (
	"cmp"
	"reflect"
	"slices"
	"strings"
	"sync"

	"github.com/hopskip-sim/hopskip/engine/private/lazy"
)

// keysOfFields holds the keys that are not the name of their field of [Network] in snake case.
var keysOfFields = map[string]string{
	"PeriodCounts": "period", "IntervalMax": "interval", "Intervals": "interval", "Drift": "drift_ppm", "PayloadBytes": "payload",
	"DelayMax": "delay", "AvoidWiFi": "avoid_wifi", "PeripheralWithin": "peripheral_within_m", "TxPowerDBm": "tx_power_dbm",
}

var wordStart = lazy.Regexp(`([a-z0-9])([A-Z])|([A-Z])([A-Z][a-z])`)

func keyOfField(name string) string {
	return cmp.Or(keysOfFields[name], strings.ToLower(wordStart().ReplaceAllString(name, "${1}${3}_${2}${4}")))
}

// foreignFields holds, for each kind, the fields of [Network] that it does not take.
var foreignFields = sync.OnceValue(func() map[Kind][]int {
	foreign := map[Kind][]int{}
	for field := range reflect.TypeFor[Network]().Fields() {
		key := keyOfField(field.Name)
		for _, kind := range allKinds() {
			if !kind.takes(key) {
				foreign[kind] = append(foreign[kind], field.Index[0])
			}
		}
	}
	return foreign
})

// foreignKeys refuses a key of another kind, and says where it belongs.
func (c *check) foreignKeys() error {
	kind, network := cmp.Or(c.Kind, Link), reflect.ValueOf(&c.Network).Elem()
	for _, i := range foreignFields()[kind] {
		if !network.Field(i).IsZero() {
			key := keyOfField(network.Type().Field(i).Name)
			owners := slices.DeleteFunc(allKinds(), func(k Kind) bool { return !k.takes(key) })
			return c.bad(key, "does not apply to the kind %s, only to %s", kind, orList(owners))
		}
	}
	return nil
}
