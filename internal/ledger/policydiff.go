package ledger

import (
	"reflect"
	"strings"

	"github.com/gitcoin/gitcoin/internal/strictjson"
)

// A Difference is one field of a policy, with its two values as JSON.
type Difference struct{ Field, Old, New string }

// Differences returns what another policy would change, for voters to read.
func (p Policy) Differences(next Policy) []Difference {
	show := func(v reflect.Value) string {
		return strings.Join(strings.Fields(string(strictjson.Marshal(v.Interface()))), " ")
	}
	var all []Difference
	before, after := reflect.ValueOf(p), reflect.ValueOf(next)
	for i := range before.NumField() {
		name, _, _ := strings.Cut(before.Type().Field(i).Tag.Get("json"), ",")
		if d := (Difference{name, show(before.Field(i)), show(after.Field(i))}); d.Old != d.New {
			all = append(all, d)
		}
	}
	return all
}
